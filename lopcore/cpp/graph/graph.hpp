// A digraph of net weights: between two nodes there is one arc at most, and its weight is positive.
//
// Each arc is held twice, as a link at either end. A node's entering links precede its leaving
// ones.
#pragma once

#include <memory>
#include <numeric>

#include "../strong.hpp"

namespace lop {

using Node = std::int32_t;
using Nodes = std::vector<Node>;
using Weight = std::int64_t;

// Links are counted in 32 bits, and positions need room between them.
constexpr Node kMaxNodes = 20'000'000;
constexpr std::size_t kMaxArcs = 200'000'000;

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
    Node size() const { return static_cast<Node>(cuts_.size() / 2); }
    std::size_t arcs() const { return links_.size() / 2; }

    std::size_t links_before(Node v) const { return cuts_[2 * v]; }
    Weight total() const { return total_; }
    // The links and nodes that a pass visits.
    double work() const { return static_cast<double>(links_.size() + cuts_.size()); }
    double sweep_seconds() const { return work() / kLinksPerSecond; }

    Span<Link> links(Node v) const { return between(2 * v, 2 * v + 2); }
    Span<Link> entering(Node v) const { return between(2 * v, 2 * v + 1); }
    Span<Link> leaving(Node v) const { return between(2 * v + 1, 2 * v + 2); }
    // The arcs that lead to `v` when the graph is read from its start, or else from its end.
    Span<Link> behind(Node v, bool mirrored) const { return mirrored ? leaving(v) : entering(v); }
    Span<Link> ahead(Node v, bool mirrored) const { return behind(v, !mirrored); }

private:
    friend class GraphBuilder;

    Span<Link> between(std::size_t a, std::size_t b) const {
        return {links_.data() + cuts_[a], links_.data() + cuts_[b]};
    }

    std::vector<std::uint32_t> cuts_{0};
    std::vector<Link> links_;
    Weight total_ = 0;
};

// Takes the nodes in turn. Parallel arcs add, and opposite ones cancel.
class GraphBuilder {
public:
    GraphBuilder(Node n, std::size_t most_links, Budget& budget) : budget_(budget) {
        graph_.cuts_.reserve(2 * static_cast<std::size_t>(n) + 1);
        graph_.links_.reserve(most_links);
    }

    void add(Node other, Weight weight) { sums_.push_back({other, weight}); }

    // With `distinct`, the caller knows that no neighbour came twice.
    void end_node(bool distinct) {
        budget_.poll(1 + sums_.size());
        if (!distinct) merge();
        for (const Link& link : sums_) {
            if (link.weight < 0) graph_.links_.push_back(link);
        }
        graph_.cuts_.push_back(graph_.links_.size());
        for (const Link& link : sums_) {
            if (link.weight > 0) graph_.links_.push_back(link), graph_.total_ += link.weight;
        }
        graph_.cuts_.push_back(graph_.links_.size());
        sums_.clear();
    }

    Graph finish() { return std::move(graph_); }

private:
    // A table of the node's own size stays in the cache, where one over all nodes would not.
    void merge() {
        int bits = 2;
        while (std::size_t{1} << bits < 4 * sums_.size()) ++bits;
        slots_.assign(std::size_t{1} << bits, -1);
        Node count = 0;
        for (const Link link : sums_) {
            std::size_t at = link.node * 0x9e3779b97f4a7c15 >> (64 - bits);
            while (slots_[at] >= 0 && sums_[slots_[at]].node != link.node)
                at = (at + 1) & (slots_.size() - 1);
            if (slots_[at] >= 0) {
                sums_[slots_[at]].weight += link.weight;
            } else {
                sums_[slots_[at] = count++] = link;
            }
        }
        sums_.resize(count);
    }

    Budget& budget_;
    Graph graph_;
    Nodes slots_;
    std::vector<Link> sums_;
};

inline Nodes identity(Node n) {
    Nodes order(n);
    std::iota(order.begin(), order.end(), 0);
    return order;
}

inline Nodes positions(const Nodes& order) {
    Nodes position(order.size());
    for (std::size_t g = 0; g < order.size(); ++g) position[order[g]] = static_cast<Node>(g);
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
    const Nodes position = positions(order);
    Weight total = 0;
    for (Node v = 0; v < graph.size(); ++v) {
        for (const Link& link : graph.leaving(v)) {
            total += position[link.node] < position[v] ? link.weight : 0;
        }
    }
    return total;
}

// The graph of the given arcs, with its nodes numbered along `order`.
inline Graph net_graph(const Nodes& order, std::size_t count, const Node* tails, const Node* heads,
                       const Weight* weights, Budget& budget) {
    const Node n = static_cast<Node>(order.size());
    const Nodes position = positions(order);
    std::vector<std::uint32_t> next(n + 2, 0);
    for (std::size_t a = 0; a < count; ++a) {
        budget.poll(1);
        ++next[position[tails[a]] + 2], ++next[position[heads[a]] + 2];
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    const std::unique_ptr<Link[]> links(new Link[2 * count]);
    for (std::size_t a = 0; a < count; ++a) {
        budget.poll(1);
        const Node tail = position[tails[a]], head = position[heads[a]];
        links[next[tail + 1]++] = {head, weights[a]};
        links[next[head + 1]++] = {tail, -weights[a]};
    }
    GraphBuilder builder(n, 2 * count, budget);
    for (Node v = 0; v < n; ++v) {
        for (auto l = next[v]; l < next[v + 1]; ++l) {
            if (links[l].node != v) builder.add(links[l].node, links[l].weight);
        }
        builder.end_node(false);
    }
    return builder.finish();
}

}  // namespace lop
