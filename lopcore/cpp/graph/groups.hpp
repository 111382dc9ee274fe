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
        for_each_index(size(), [&](Node g) {
            for (const Node v : (*this)[g]) label[v] = g;
        });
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
    std::vector<std::size_t> firsts(chunks(groups.size(), kGrain) + 1, 0);
    for_each_chunk(groups.size(), kGrain, [&](Node first, Node last) {
        std::size_t links = 0;
        for (Node k = groups.cuts[first]; k < groups.cuts[last]; ++k)
            links += graph.links(groups.nodes[k]).size();
        firsts[first / kGrain + 1] = links;
    });
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    Graph between(groups.size(), firsts.back());
    between.sums = sum_chunks(groups.size(), kGrain, [&](Node first, Node last) {
        budget.poll(firsts[first / kGrain + 1] - firsts[first / kGrain] + last - first);
        Rows rows(between, firsts[first / kGrain]);
        for (Node g = first; g < last; ++g) {
            for (const Node* v = groups[g].first; v < groups[g].last; ++v) {
                if (v + 3 * kNodesAhead < groups[last - 1].last) {
                    graph.prefetch_row(v[3 * kNodesAhead]),
                        prefetch(graph.links(v[2 * kNodesAhead]));
                    prefetch(graph.links(v[kNodesAhead]), label.data());
                }
                for (const Link& link : graph.links(*v)) {
                    const Node other = label[link.node];
                    if (other >= 0 && other != g && keep(g, other)) rows.add(other, link.weight);
                }
            }
            rows.end_node(g, groups.cuts.back() == groups.size());
        }
        return rows.sums;
    });
    return between;
}

inline Graph contract(const Graph& graph, const Groups& groups, Budget& budget) {
    return contract(graph, groups, budget, [](Node, Node) { return true; });
}

// The nodes from `first` to before `last`, at a cost that does not depend on the others.
inline Graph span_of(const Graph& graph, Node first, Node last) {
    std::size_t links = 0;
    for (Node v = first; v < last; ++v) links += graph.links(v).size();
    Graph span(last - first, links);
    Rows rows(span, 0);
    for (Node v = first; v < last; ++v) {
        for (const Link& link : graph.links(v)) {
            if (first <= link.node && link.node < last) rows.add(link.node - first, link.weight);
        }
        rows.end_node(v - first, true);
    }
    span.sums = rows.sums;
    return span;
}

}  // namespace lop
