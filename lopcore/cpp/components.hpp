// Strongly connected components of the arcs i -> j with D[i][j] > 0, by Tarjan's algorithm.
#pragma once

#include "common.hpp"

namespace lop {

// Every arc between two components points forward in the result.
inline std::vector<Order> components(const Submatrix& matrix) {
    const int n = matrix.size();
    constexpr int kUnseen = -1;
    const int placed = n;  // above every visit number, so that it never lowers one
    std::vector<int> visit(n, kUnseen), low(n), next(n, 0);
    Order path, open;
    std::vector<Order> found;
    int clock = 0;
    const auto enter = [&](int item) {
        visit[item] = low[item] = clock++;
        path.push_back(item);
        open.push_back(item);
    };

    // Roots go from the last item, so that unrelated items keep their order.
    for (int root = n - 1; root >= 0; --root) {
        if (visit[root] == kUnseen) enter(root);
        while (!path.empty()) {
            const int i = path.back();
            int& j = next[i];
            for (; j < n; ++j) {
                if (visit[j] >= low[i] || matrix(i, j) <= 0) continue;
                if (visit[j] == kUnseen) break;
                low[i] = visit[j];
            }
            if (j < n) {
                enter(j);
                continue;
            }
            path.pop_back();
            if (!path.empty()) low[path.back()] = std::min(low[path.back()], low[i]);
            if (low[i] < visit[i]) continue;
            const auto first = std::find(open.rbegin(), open.rend(), i).base() - 1;
            Order& component = found.emplace_back(first, open.end());
            open.erase(first, open.end());
            std::sort(component.begin(), component.end());
            for (const Item item : component) visit[item] = placed;
        }
    }
    std::reverse(found.begin(), found.end());
    return found;
}

}  // namespace lop
