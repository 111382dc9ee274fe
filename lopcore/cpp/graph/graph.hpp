// A digraph of net weights: between two nodes there is one arc at most, and its weight is positive.
//
// Each arc is held twice, as a link at either end. A node's entering links precede its leaving
// ones. Chunks of nodes are built apart, so there may be unused links between them.
#pragma once

#include <numeric>

#include "../parallel/sorting.hpp"
#include "../strong.hpp"

namespace lop {

using Node = std::int32_t;
using Nodes = std::vector<Node>;
using Weight = std::int64_t;

// Links are counted in 32 bits, and places need gaps between them.
constexpr Node kMaxNodes = 20'000'000;
constexpr std::size_t kMaxArcs = 200'000'000;
// The nodes of a task that looks at their links.
constexpr std::size_t kGrain = 256;

// An arc as one of its ends sees it. The weight is positive if the arc leaves that end.
// It is packed into 12 bytes, so a reference must never bind to the weight.
#pragma pack(push, 4)
struct Link {
    Node node;
    Weight weight;
};
#pragma pack(pop)

template <class T>
struct Span {
    const T *first, *last;
    const T* begin() const { return first; }
    const T* end() const { return last; }
    int size() const { return static_cast<int>(last - first); }
};

class Graph {
public:
    // It is to be filled by `Rows`.
    Graph(Node n, std::size_t most_links) : rows_(n), links_(most_links) {}

    Node size() const { return static_cast<Node>(rows_.size()); }
    std::size_t arcs() const { return sums.arcs; }
    Weight total() const { return sums.weight; }
    // The links and nodes that a pass visits.
    double work() const { return 2.0 * (arcs() + size()) + 1; }
    double sweep_seconds() const { return work() / kLinksPerSecond; }
    // The same for so many nodes of the mean degree.
    double work(std::size_t nodes) const { return work() * nodes / size(); }

    Span<Link> links(Node v) const { return between(rows_[v].first, rows_[v].last); }
    Span<Link> entering(Node v) const { return between(rows_[v].first, rows_[v].middle); }
    Span<Link> leaving(Node v) const { return between(rows_[v].middle, rows_[v].last); }
    // The arcs that lead to `v` when the graph is read from its start, or else from its end.
    Span<Link> behind(Node v, bool mirrored) const { return mirrored ? leaving(v) : entering(v); }
    Span<Link> ahead(Node v, bool mirrored) const { return behind(v, !mirrored); }

    void prefetch_row(Node v) const { __builtin_prefetch(&rows_[v]); }

    struct Sums {
        std::size_t arcs;
        Weight weight;
        void operator+=(const Sums& other) { arcs += other.arcs, weight += other.weight; }
    } sums{};

private:
    friend class Rows;

    struct Row {
        std::uint32_t first, middle, last;
    };

    Span<Link> between(std::size_t a, std::size_t b) const {
        return {links_.data() + a, links_.data() + b};
    }

    Buffer<Row> rows_;
    Buffer<Link> links_;
};

inline void prefetch(Span<Link> links) {
    constexpr int kPerLine = 5, kMostLines = 6;
    for (int k = 0; k <= links.size() && k < kPerLine * kMostLines; k += kPerLine)
        __builtin_prefetch(links.first + k);
}

// The values of a node's neighbours lie anywhere. Beyond the cache, a loop that waits for each is
// several times as slow as one that asks for them so many steps before it needs them.
constexpr Node kNodesAhead = 4, kArcsAhead = 32;

template <class T>
void prefetch(Span<Link> links, const T* values) {
    for (const Link& link : links) __builtin_prefetch(values + link.node);
}

// Writes some nodes of a graph in turn, from its link `at` on. Parallel arcs add, and opposite ones
// cancel.
class Rows {
public:
    Rows(Graph& graph, std::size_t at) : graph_(graph), at_(at) {}

    void add(Node other, Weight weight) { links_.push_back({other, weight}); }

    // With `distinct`, the caller knows that no neighbour came twice.
    void end_node(Node v, bool distinct) {
        if (!distinct) merge();
        std::uint32_t entering = 0, leaving = 0;
        for (const Link& link : links_) entering += link.weight < 0, leaving += link.weight > 0;
        std::uint32_t next[2] = {at_, at_ + entering};
        graph_.rows_[v] = {at_, at_ + entering, at_ + entering + leaving};
        for (const Link& link : links_) {
            if (link.weight) graph_.links_[next[link.weight > 0]++] = link;
            sums.weight += std::max(Weight{link.weight}, Weight{0});
        }
        at_ += entering + leaving, sums.arcs += leaving;
        links_.clear();
    }

    Graph::Sums sums{};

private:
    // A table of the node's own size stays in the cache, where one over all nodes would not.
    void merge() {
        int bits = 2;
        while (std::size_t{1} << bits < 4 * links_.size()) ++bits;
        slots_.assign(std::size_t{1} << bits, -1);
        Node count = 0;
        for (const Link link : links_) {
            std::size_t at = link.node * 0x9e3779b97f4a7c15 >> (64 - bits);
            while (slots_[at] >= 0 && links_[slots_[at]].node != link.node)
                at = (at + 1) & (slots_.size() - 1);
            if (slots_[at] >= 0) {
                links_[slots_[at]].weight += link.weight;
            } else {
                links_[slots_[at] = count++] = link;
            }
        }
        links_.resize(count);
    }

    Graph& graph_;
    std::uint32_t at_;
    Nodes slots_;
    std::vector<Link> links_;
};

inline Nodes identity(Node n) {
    Nodes order(n);
    std::iota(order.begin(), order.end(), 0);
    return order;
}

inline Buffer<Node> positions(const Nodes& order) {
    Buffer<Node> position(order.size());
    for_each_index(order.size(), [&](Node g) { position[order[g]] = g; });
    return position;
}

// Arcs are numbered by their tails. This gives each node's first.
inline std::vector<std::uint32_t> first_arcs(const Graph& graph) {
    std::vector<std::uint32_t> first(graph.size() + 1, 0);
    for (Node v = 0; v < graph.size(); ++v) first[v + 1] = first[v] + graph.leaving(v).size();
    return first;
}

// Of the arcs for which keep(tail, k) holds, where the arc is the tail's k-th.
template <class Keep>
Node strong_components(const Graph& graph, Nodes& component, Budget& budget, Keep keep) {
    const auto degree = [&](Node v) { return graph.leaving(v).size(); };
    const auto head = [&](Node v, int k) { return graph.leaving(v).first[k].node; };
    return strong_components(graph.size(), component, budget, degree, head, keep);
}

inline Weight backward_weight(const Graph& graph, const Nodes& order) {
    const Buffer<Node> position = positions(order);
    return sum_chunks(graph.size(), kGrain, [&](Node first, Node last) {
        Weight total = 0;
        for (Node v = first; v < last; ++v) {
            if (v + kNodesAhead < last) prefetch(graph.leaving(v + kNodesAhead), position.data());
            for (const Link& link : graph.leaving(v))
                total += link.weight & -Weight{position[link.node] < position[v]};
        }
        return total;
    });
}

// The graph of the given arcs, with its nodes numbered along `order`. Both ends of every arc are
// dealt into buckets of nodes, and each bucket is then sorted by counting.
inline Graph net_graph(const Nodes& order, std::size_t count, const Node* tails, const Node* heads,
                       const Weight* weights, Budget& budget) {
    struct End {
        Node own;
        Link link;
    };
    const Node n = static_cast<Node>(order.size());
    const int shift = bucket_shift(n);
    const Buffer<Node> position = positions(order);
    const auto each = [&](std::size_t first, std::size_t last, auto put) {
        budget.poll(last - first);
        for (std::size_t a = first; a < last; ++a) {
            if (a + kArcsAhead < last) __builtin_prefetch(&position[heads[a + kArcsAhead]]);
            const Node tail = position[tails[a]], head = position[heads[a]];
            if (tail == head) continue;
            put(tail >> shift, End{tail, {head, weights[a]}});
            put(head >> shift, End{head, {tail, -weights[a]}});
        }
    };
    const Buckets<End> ends = distribute<End>(count, 8192, chunks(n, 1 << shift), each);
    Graph graph(n, ends.values.size());
    graph.sums = sum_chunks(n, 1 << shift, [&](Node first, Node last) {
        const Span<End> own{ends.begin(first >> shift), ends.end(first >> shift)};
        budget.poll(own.size());
        std::vector<std::uint32_t> next(last - first + 2, 0);
        for (const End& end : own) ++next[end.own - first + 2];
        std::partial_sum(next.begin(), next.end(), next.begin());
        const Buffer<Link> links(own.size());
        for (const End& end : own) links[next[end.own - first + 1]++] = end.link;
        Rows rows(graph, ends.cuts[first >> shift]);
        for (Node v = first; v < last; ++v) {
            for (auto l = next[v - first]; l < next[v - first + 1]; ++l)
                rows.add(links[l].node, links[l].weight);
            rows.end_node(v, false);
        }
        return rows.sums;
    });
    return graph;
}

}  // namespace lop
