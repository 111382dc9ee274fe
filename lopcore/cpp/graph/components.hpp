// The strongly connected components of a graph that may be large.
//
// Most of a large graph is usually one component. The workers find it by two breadth-first searches
// from a well-connected node: it is what both reach. Tarjan's algorithm gets the rest.
#pragma once

#include "../parallel/dataflow.hpp"
#include "groups.hpp"

namespace lop {

using Marks = std::vector<std::atomic<bool>>;

inline Marks reached_from(const Graph& graph, Node pivot, bool mirrored, Budget& budget) {
    Marks reached(graph.size());
    reached[pivot] = true;
    for (Nodes level{pivot}; !level.empty();) {
        level = collect(level.size(), kGrain, [&](std::size_t a, std::size_t b, Nodes& next) {
            budget.poll(graph.work(b - a) / 2);
            for (std::size_t g = a; g < b; ++g) {
                if (g + 8 < b)
                    graph.prefetch_row(level[g + 8]), prefetch(graph.ahead(level[g + 4], mirrored));
                for (const Link& link : graph.ahead(level[g], mirrored)) {
                    if (!reached[link.node] && !reached[link.node].exchange(true))
                        next.push_back(link.node);
                }
            }
        });
    }
    return reached;
}

// Gives each node's component, numbered so that every arc between two points forward, and returns
// their count.
inline Node strong_components(const Graph& graph, Nodes& component, Budget& budget) {
    constexpr std::size_t kLarge = 100'000;  // arcs
    const Node n = graph.size();
    if (graph.arcs() < kLarge)
        return strong_components(graph, component, budget, [](Node, int) { return true; });
    const auto ways = [&](Node v) {
        return std::int64_t{graph.entering(v).size()} * graph.leaving(v).size();
    };
    Node pivot = 0;
    for (Node v = 0; v < n; ++v) pivot = ways(v) > ways(pivot) ? v : pivot;
    const Marks after = reached_from(graph, pivot, false, budget),
                before = reached_from(graph, pivot, true, budget);
    const Nodes others = collect(n, 4096, [&](Node first, Node last, Nodes& found) {
        for (Node v = first; v < last; ++v) {
            if (!(after[v] && before[v])) found.push_back(v);
        }
    });
    Nodes local;
    const Graph rest = contract(graph, Groups::singles(others), budget);
    const Node count = strong_components(rest, local, budget, [](Node, int) { return true; });
    // No arc leaves what the pivot reaches, so that comes last, with the pivot's component first.
    Nodes number(count, 0);
    for (std::size_t g = 0; g < others.size(); ++g) number[local[g]] = after[others[g]];
    const Node middle = std::count(number.begin(), number.end(), 0);
    Node next[2] = {0, middle + 1};
    for (Node& late : number) late = next[late]++;
    component.assign(n, middle);
    for (std::size_t g = 0; g < others.size(); ++g) component[others[g]] = number[local[g]];
    return count + 1;
}

}  // namespace lop
