// Classes of nodes that are not neighbours, and so can be moved at once by different members.
#pragma once

#include "groups.hpp"

namespace lop {

// Greedy, in the order of `nodes`, which each class keeps.
inline Groups colour_classes(const Graph& graph, const Nodes& nodes, Budget& budget) {
    Nodes colour(graph.size(), -1),
        barred{-1};  // by colour + 1: the last node that could not have it
    for (Node g = 0; g < graph.size(); ++g) {
        const Node v = nodes[g];
        budget.poll(1 + graph.links(v).size());
        for (const Link& link : graph.links(v)) barred[colour[link.node] + 1] = v;
        std::size_t free = 1;
        while (free < barred.size() && barred[free] == v) ++free;
        if (free == barred.size()) barred.push_back(-1);
        colour[v] = static_cast<Node>(free - 1);
    }
    return Groups::by_label(nodes, colour, static_cast<Node>(barred.size() - 1));
}

}  // namespace lop
