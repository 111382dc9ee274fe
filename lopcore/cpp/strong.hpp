// Strongly connected components, by Tarjan's algorithm.
//
// A depth-first search numbers the nodes. A node's `low` is the least number that it reaches among
// those not yet in a component. If that is its own, it and the open nodes after it form one.
#pragma once

#include "common.hpp"

namespace lop {

// Gives each node's component, numbered so that every arc between two points forward, and returns
// their count. Node v has `degree(v)` arcs. The k-th leads to `head(v, k)`, and counts if
// `keep(v, k)`, which is asked only where it matters.
template <class Degree, class Head, class Keep>
int strong_components(int n, std::vector<int>& component, Budget& budget, Degree degree, Head head,
                      Keep keep) {
    struct Frame {
        int node, visit, next;
    };
    std::vector<int> low(n, 0), open;  // 0 is unseen, and placed nodes count down from 2n
    std::vector<Frame> path;
    constexpr int kPollEvery = 4096;
    int clock = 0, count = 0, unpolled = 0;
    const auto enter = [&](int v) {
        if ((unpolled += 1 + degree(v)) >= kPollEvery) budget.poll(std::exchange(unpolled, 0));
        path.push_back({v, low[v] = ++clock, 0});
        open.push_back(v);
    };
    // Roots go from the last node, so that unrelated nodes keep their order.
    for (int root = n - 1; root >= 0; --root) {
        if (!low[root]) enter(root);
        while (!path.empty()) {
            auto& [v, visit, next] = path.back();
            const int end = degree(v);
            for (; next < end; ++next) {
                const int reached = low[head(v, next)];
                if (reached >= low[v] || !keep(v, next)) continue;
                if (!reached) break;
                low[v] = reached;
            }
            if (next < end) {
                enter(head(v, next));
                continue;
            }
            if (low[v] == visit) {
                for (int last = -1; last != v; open.pop_back())
                    low[last = open.back()] = 2 * n - count;
                ++count;
            }
            path.pop_back();
        }
    }
    for (int& number : low) number += count - 1 - 2 * n;
    component.swap(low);
    return count;
}

}  // namespace lop
