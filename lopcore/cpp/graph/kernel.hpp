// Exact reductions: components, nodes with one way in or out, and subsets for the smallest parts.
//
// The first two alternate until they find little. Each keeps an optimal ordering, and changes the
// backward weight of all orderings that it keeps by the same amount.
#pragma once

#include "../subsets.hpp"
#include "groups.hpp"

namespace lop {

// If a node's only arc in outweighs all its arcs out, it loses nothing by following that arc's
// tail at once. Such nodes form trees, and each tree becomes a group where its root stood.
inline Groups forced_groups(const Graph& graph, bool mirrored, Budget& budget) {
    const Node n = graph.size();
    Nodes leader(n, -1);
    for (Node v = 0; v < n; ++v) {
        budget.poll(1);
        const Span<Link> in = graph.behind(v, mirrored);
        if (in.size() != 1) continue;
        Weight out = 0;
        for (const Link& link : graph.ahead(v, mirrored)) out += std::abs(link.weight);
        if (std::abs(in.begin()->weight) >= out) leader[v] = in.begin()->node;
    }
    // Leaders can form a ring, which is opened anywhere: its arcs all weigh the same.
    Nodes walk(n, -1);
    for (Node first = 0; first < n; ++first) {
        Node v = first;
        for (; walk[v] < 0 && leader[v] >= 0; v = leader[v]) walk[v] = first;
        if (walk[v] == first) leader[v] = -1;
    }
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

// What is left to solve of a graph. Its nodes stand for blocks of the original's, and fall into
// strongly connected parts. Their numbering is no worse an ordering than the original's was.
class Kernel {
public:
    // Parts of up to `subsets` blocks are solved outright.
    Kernel(std::shared_ptr<const Graph> graph, int subsets, Budget& budget)
        : graph_(std::move(graph)),
          blocks_(Groups::singles(identity(graph_->size()))),
          part_(graph_->size(), 0) {
        budget.charge(2 * graph_->work(), kLinksPerSecond);
        do split_parts(budget);
        while (glue(false, budget) + glue(true, budget));
        settle(subsets, budget);
    }

    const std::shared_ptr<const Graph>& graph() const { return graph_; }
    // Where the parts begin and end among the nodes.
    const Nodes& cuts() const { return cuts_; }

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
        const Groups groups = forced_groups(*graph_, mirrored, budget);
        if (groups.size() >= (1 - kLeastShare) * graph_->size()) return 0;
        regroup(groups, budget);
        return 1;
    }

    void split_parts(Budget& budget) {
        Nodes component;
        const auto all = [](Node, int) { return true; };
        const Node n = graph_->size(), count = strong_components(*graph_, component, budget, all);
        if (count == parts()) return;
        const Nodes sorted = Groups::by_label(identity(n), component, count).nodes;
        // Arcs between the old parts are gone from the graph, and so these must keep their order.
        Nodes order = Groups::by_label(sorted, part_, parts()).nodes;
        for (Node g = 0, part = 0; g < n; ++g) {
            part += g && component[order[g]] != component[order[g - 1]];
            part_[order[g]] = part;
        }
        regroup(Groups::singles(std::move(order)), budget);
    }

    void regroup(const Groups& groups, Budget& budget) {
        Groups blocks;
        Nodes part;
        for (Node g = 0; g < groups.size(); ++g) {
            budget.poll(1);
            for (const Node block : groups[g]) {
                for (const Node v : blocks_[block]) blocks.nodes.push_back(v);
            }
            blocks.end_group();
            part.push_back(part_[*groups[g].begin()]);
        }
        graph_ = std::make_shared<Graph>(
            contract(*graph_, groups, budget, [&](Node a, Node b) { return part[a] == part[b]; }));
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
    Nodes part_;            // of each node
    Nodes settled_, open_;  // all blocks in order, and those that the nodes stand for
    Nodes cuts_{0};
};

}  // namespace lop
