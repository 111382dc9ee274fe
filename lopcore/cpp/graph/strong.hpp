// Strongly connected components, by Tarjan's algorithm.
#pragma once

#include "graph.hpp"

namespace lop {

// Each node's component, numbered so that every arc between two points forward, and their count.
// Only the arcs for which keep(tail, link) holds are followed.
template <class Keep>
Node strong_components(const Graph& graph, Nodes& component, Keep keep) {
    struct Frame {
        Node node, visit;
        const Link* next;
    };
    const Node n = graph.size();
    Nodes low(n, 0), open;  // 0 is unseen, and placed nodes count down from 2n
    std::vector<Frame> path;
    Node clock = 0, count = 0;
    const auto enter = [&](Node v) {
        Cutoff::poll(clock);
        path.push_back({v, low[v] = ++clock, graph.leaving(v).begin()});
        open.push_back(v);
    };
    // Roots go from the last node, so that unrelated nodes keep their order.
    for (Node root = n - 1; root >= 0; --root) {
        if (!low[root]) enter(root);
        while (!path.empty()) {
            auto& [v, visit, next] = path.back();
            const Link* const end = graph.leaving(v).end();
            for (; next < end; ++next) {
                if (!keep(v, *next)) continue;
                if (!low[next->node]) break;
                low[v] = std::min(low[v], low[next->node]);
            }
            if (next < end) {
                enter(next->node);
                continue;
            }
            if (low[v] == visit) {
                for (Node last = -1; last != v; open.pop_back())
                    low[last = open.back()] = 2 * n - count;
                ++count;
            }
            path.pop_back();
        }
    }
    for (Node& number : low) number += count - 1 - 2 * n;
    component.swap(low);
    return count;
}

inline Node strong_components(const Graph& graph, Nodes& component) {
    return strong_components(graph, component, [](Node, const Link&) { return true; });
}

}  // namespace lop
