// Insertion descent on a graph, to an ordering in which no one node has a better place.
//
// A node's cost changes only where it passes a neighbour, so a pass sorts each node's neighbours by
// place, and moves it into the cheapest gap between them. Only strict gains move, so it ends.
#pragma once

#include "graph.hpp"

namespace lop {

// Returns whether a node had a better place. It waits for the next pass if that gap is full.
inline bool descent_pass(const Graph& graph, Nodes& order) {
    constexpr std::int64_t kSpace = std::int64_t{1} << 32;
    std::vector<std::int64_t> place(order.size());
    for (std::size_t g = 0; g < order.size(); ++g) place[order[g]] = (g + 1) * kSpace;
    std::vector<std::pair<std::int64_t, Weight>> stops;
    bool improvable = false;
    for (const Node v : order) {
        stops = {{0, 0}, {(order.size() + 1) * kSpace, 0}};
        for (const Link& link : graph.links(v))
            stops.emplace_back(place[link.node], Weight{link.weight});
        std::sort(stops.begin(), stops.end());
        Weight cost = 0, own = 0, least = 0;
        std::size_t best = 0;
        for (std::size_t k = 1; k + 1 < stops.size(); ++k) {
            cost += stops[k].second;
            if (stops[k].first < place[v]) own = cost;
            if (cost < least && stops[k].first < stops[k + 1].first) least = cost, best = k;
        }
        if (least >= own) continue;
        improvable = true;
        const std::int64_t length = stops[best + 1].first - stops[best].first;
        if (length > 1) place[v] = stops[best].first + length / 2;
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](Node a, Node b) { return place[a] < place[b]; });
    return improvable;
}

inline Nodes descend(const Graph& graph, Nodes order) {
    while (descent_pass(graph, order)) continue;
    return order;
}

}  // namespace lop
