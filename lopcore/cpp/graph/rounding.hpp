// An ordering from a solution of the cycle LP.
#pragma once

#include "groups.hpp"

namespace lop {

// Gives up the arcs of highest x, and within the components that remain, those of lower x. If the
// arcs with x below one half hold no cycle, they all point forward.
inline Nodes round_lengths(const Graph& graph, const double* x, Budget& budget) {
    const Node n = graph.size();
    const std::vector<std::uint32_t> first = first_arcs(graph);
    Nodes order = identity(n), part(n, 0), component;
    Node parts = 1;
    for (const double limit : {0.9, 0.7, 0.5, 0.4, 0.3, 0.2, 0.1}) {
        const Node count = strong_components(graph, component, budget, [&](Node v, int k) {
            return part[v] == part[graph.leaving(v).first[k].node] && x[first[v] + k] < limit;
        });
        order =
            Groups::by_label(Groups::by_label(order, component, count).nodes, part, parts).nodes;
        parts = 0;
        for (Node g = 0; g < n; ++g) {
            parts += !g || component[order[g]] != component[order[g - 1]];
            part[order[g]] = parts - 1;
        }
        if (parts == n) break;
    }
    return order;
}

}  // namespace lop
