// Groups of nodes, and the graph between them.
#pragma once

#include "graph.hpp"

namespace lop {

// A sequence of nodes, cut into runs.
struct Groups {
    Nodes nodes, cuts{0};

    Node size() const { return static_cast<Node>(cuts.size() - 1); }
    Span<Node> operator[](Node g) const {
        return {nodes.data() + cuts[g], nodes.data() + cuts[g + 1]};
    }
    void end_group() { cuts.push_back(static_cast<Node>(nodes.size())); }

    // The nodes of the groups in `order`.
    Nodes expand(const Nodes& order) const {
        Nodes all;
        all.reserve(nodes.size());
        for (const Node g : order) {
            for (const Node v : (*this)[g]) all.push_back(v);
        }
        return all;
    }

    // Each of `n` nodes' group, or -1.
    Nodes labels(Node n) const {
        Nodes label(n, -1);
        for (Node g = 0; g < size(); ++g) {
            for (const Node v : (*this)[g]) label[v] = g;
        }
        return label;
    }

    // A stable sort of `order` by `label`, which runs from 0 to `count` - 1.
    static Groups by_label(const Nodes& order, const Nodes& label, Node count) {
        Groups groups{Nodes(order.size()), Nodes(count + 2, 0)};
        for (const Node v : order) ++groups.cuts[label[v] + 2];
        std::partial_sum(groups.cuts.begin(), groups.cuts.end(), groups.cuts.begin());
        for (const Node v : order) groups.nodes[groups.cuts[label[v] + 1]++] = v;
        groups.cuts.pop_back();
        return groups;
    }

    static Groups singles(Nodes nodes) {
        Nodes cuts = identity(static_cast<Node>(nodes.size()) + 1);
        return {std::move(nodes), std::move(cuts)};
    }
};

// A node for each group, and the arcs between groups for which keep(one, other) holds.
template <class Keep>
Graph contract(const Graph& graph, const Groups& groups, Budget& budget, Keep keep) {
    const Nodes label = groups.labels(graph.size());
    std::size_t links = 0;
    for (const Node v : groups.nodes) links += graph.links(v).size();
    GraphBuilder builder(groups.size(), links, budget);
    for (Node g = 0; g < groups.size(); ++g) {
        for (const Node v : groups[g]) {
            for (const Link& link : graph.links(v)) {
                const Node other = label[link.node];
                if (other >= 0 && other != g && keep(g, other)) builder.add(other, link.weight);
            }
        }
        builder.end_node(groups.cuts.back() == groups.size());
    }
    return builder.finish();
}

inline Graph contract(const Graph& graph, const Groups& groups, Budget& budget) {
    return contract(graph, groups, budget, [](Node, Node) { return true; });
}

// The nodes from `first` to before `last`, at a cost that does not depend on the others.
inline Graph span_of(const Graph& graph, Node first, Node last) {
    Budget endless;
    GraphBuilder builder(last - first, 0, endless);
    for (Node v = first; v < last; ++v) {
        for (const Link& link : graph.links(v)) {
            if (first <= link.node && link.node < last) builder.add(link.node - first, link.weight);
        }
        builder.end_node(true);
    }
    return builder.finish();
}

}  // namespace lop
