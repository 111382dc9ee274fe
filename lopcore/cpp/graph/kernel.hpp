// Exact reductions: components, nodes with one way in or out, and subsets for the smallest parts.
//
// The first two alternate until they find little. Each keeps an optimal ordering, and changes the
// backward weight of all orderings that it keeps by the same amount.
#pragma once

#include "../subsets.hpp"
#include "components.hpp"

namespace lop {

// If a node's only arc in outweighs all its arcs out, it loses nothing by following that arc's
// tail, its leader, at once. Other nodes have -1.
inline Nodes leaders(const Graph& graph, bool mirrored) {
    Nodes leader(graph.size(), -1);
    for_each_index(graph.size(), [&](Node v) {
        const Span<Link> in = graph.behind(v, mirrored);
        if (in.size() != 1) return;
        Weight out = 0;
        for (const Link& link : graph.ahead(v, mirrored)) out += std::abs(link.weight);
        if (std::abs(in.begin()->weight) >= out) leader[v] = in.begin()->node;
    });
    // Leaders can form a ring, which is opened anywhere: its arcs all weigh the same.
    Nodes walk(graph.size(), -1);
    for (Node first = 0; first < graph.size(); ++first) {
        Node v = first;
        for (; walk[v] < 0 && leader[v] >= 0; v = leader[v]) walk[v] = first;
        if (walk[v] == first) leader[v] = -1;
    }
    return leader;
}

// Followers form trees, and each tree becomes a group where its root stood.
inline Groups trees(const Graph& graph, const Nodes& leader, bool mirrored) {
    const Node n = graph.size();
    Groups groups;
    for (Node root = 0; root < n; ++root) {
        if (leader[root] >= 0) continue;
        const std::size_t first = groups.nodes.size();
        groups.nodes.push_back(root);
        for (std::size_t g = first; g < groups.nodes.size(); ++g) {
            const Node v = groups.nodes[g];
            for (const Link& link : graph.ahead(v, mirrored)) {
                if (leader[link.node] == v) groups.nodes.push_back(link.node);
            }
        }
        if (mirrored) std::reverse(groups.nodes.begin() + first, groups.nodes.end());
        groups.end_group();
    }
    return groups;
}

inline Nodes optimal_order(const Graph& graph) {
    const std::size_t n = graph.size();
    std::vector<Weight> matrix(n * n, 0);
    Order items;
    for (Node v = 0; v < graph.size(); ++v) {
        for (const Link& link : graph.leaving(v)) matrix[v * n + link.node] = link.weight;
        items.push_back(v);
    }
    const Order best = optimal_order(Submatrix{matrix.data(), n, items});
    return {best.begin(), best.end()};
}

// The reductions that were made, for a certificate. A block goes by the name of its root.
struct History {
    enum Kind { kSplit, kBehind, kAhead };
    Nodes steps;  // for each: its kind, and the followers so far
    Nodes glued;  // for each follower: its name, and its leader's

    void add(Kind kind) { steps.insert(steps.end(), {kind, static_cast<Node>(glued.size() / 2)}); }
};

// What is left to solve of a graph. Its nodes stand for blocks of the original's, and fall into
// strongly connected parts. Their numbering is no worse an ordering than the original's was.
class Kernel {
public:
    // Parts of up to `subsets` blocks are solved outright.
    Kernel(std::shared_ptr<const Graph> graph, int subsets, Budget& budget)
        : graph_(std::move(graph)),
          blocks_(Groups::singles(identity(graph_->size()))),
          part_(graph_->size(), 0),
          names_(identity(graph_->size())) {
        budget.charge(2 * graph_->work(), kLinksPerSecond * Workers::count());
        do split_parts(budget);
        while (glue(false, budget) + glue(true, budget));
        settle(subsets, budget);
    }

    const std::shared_ptr<const Graph>& graph() const { return graph_; }
    // Where the parts begin and end among the nodes.
    const Nodes& cuts() const { return cuts_; }

    const History& history() const { return history_; }
    Nodes names() const {
        Nodes names;
        for (const Node v : open_) names.push_back(names_[v]);
        return names;
    }

    // The original's nodes. The weight that `order` saves in the kernel, it saves there too.
    Nodes expand(const Nodes& order) const {
        Nodes all = settled_, next = cuts_;
        for (const Node v : order) all[open_[next[part_[v]]++]] = open_[v];
        return blocks_.expand(all);
    }

private:
    // A pass rebuilds the graph, which is not worth it for fewer than this share of the nodes.
    static constexpr double kLeastShare = 0.005;

    Node parts() const { return part_.empty() ? 0 : part_.back() + 1; }

    int glue(bool mirrored, Budget& budget) {
        const Nodes leader = leaders(*graph_, mirrored);
        const Node roots = std::count(leader.begin(), leader.end(), -1);
        if (roots >= (1 - kLeastShare) * graph_->size()) return 0;
        for (Node v = 0; v < graph_->size(); ++v) {
            if (leader[v] >= 0)
                history_.glued.insert(history_.glued.end(), {names_[v], names_[leader[v]]});
        }
        history_.add(mirrored ? History::kAhead : History::kBehind);
        regroup(trees(*graph_, leader, mirrored), mirrored, budget);
        return 1;
    }

    void split_parts(Budget& budget) {
        Nodes component;
        const Node n = graph_->size(), count = strong_components(*graph_, component, budget);
        if (count == parts()) return;
        history_.add(History::kSplit);
        const Nodes sorted = Groups::by_label(identity(n), component, count).nodes;
        // Arcs between the old parts are gone from the graph, and so these must keep their order.
        Nodes order = Groups::by_label(sorted, part_, parts()).nodes;
        for (Node g = 0, part = 0; g < n; ++g) {
            part += g && component[order[g]] != component[order[g - 1]];
            part_[order[g]] = part;
        }
        regroup(Groups::singles(std::move(order)), false, budget);
    }

    // A group's root is its first node, or if `mirrored` its last.
    void regroup(const Groups& groups, bool mirrored, Budget& budget) {
        Groups blocks{Nodes(blocks_.nodes.size()), Nodes(groups.size() + 1, 0)};
        Nodes part(groups.size()), names(groups.size());
        for_each_index(groups.size(), [&](Node g) {
            for (const Node block : groups[g]) blocks.cuts[g + 1] += blocks_[block].size();
            const Node root = mirrored ? groups[g].last[-1] : *groups[g].first;
            part[g] = part_[root], names[g] = names_[root];
        });
        std::partial_sum(blocks.cuts.begin(), blocks.cuts.end(), blocks.cuts.begin());
        for_each_index(groups.size(), [&](Node g) {
            Node* next = &blocks.nodes[blocks.cuts[g]];
            for (const Node block : groups[g]) {
                for (const Node v : blocks_[block]) *next++ = v;
            }
        });
        names_ = std::move(names);
        // A part is a span of the groups. Its ends are in the cache, where part[b] would not be.
        Nodes ends{0};
        for (Node g = 1; g <= groups.size(); ++g) {
            if (g == groups.size() || part[g] != part[g - 1]) ends.push_back(g);
        }
        const auto together = [&](Node a, Node b) {
            return ends[part[a]] <= b && b < ends[part[a] + 1];
        };
        graph_ = std::make_shared<Graph>(contract(*graph_, groups, budget, together));
        blocks_ = std::move(blocks);
        part_ = std::move(part);
    }

    void settle(int subsets, Budget& budget) {
        const Node n = graph_->size();
        settled_ = identity(n);
        Nodes part;
        for (Node first = 0, last = 0; first < n; first = last) {
            while (last < n && part_[last] == part_[first]) ++last;
            if (last - first == 1) continue;
            if (last - first <= subsets) {
                budget.poll(1 << (last - first));
                Node g = first;
                for (const Node v : optimal_order(span_of(*graph_, first, last)))
                    settled_[g++] = first + v;
                continue;
            }
            for (Node v = first; v < last; ++v) open_.push_back(v);
            part.resize(open_.size(), static_cast<Node>(cuts_.size() - 1));
            cuts_.push_back(static_cast<Node>(open_.size()));
        }
        part_ = std::move(part);
        if (cuts_.back() < n)
            graph_ = std::make_shared<Graph>(contract(*graph_, Groups::singles(open_), budget));
    }

    std::shared_ptr<const Graph> graph_;
    Groups blocks_;
    Nodes part_;   // of each node
    Nodes names_;  // of each node: its block's root in the original
    History history_;
    Nodes settled_, open_;  // all blocks in order, and those that the nodes stand for
    Nodes cuts_{0};
};

}  // namespace lop
