// Kendall's distance: the pairs that two orderings have in different orders.
#pragma once

#include <cstdint>
#include <vector>

namespace lop {

inline std::int64_t kendall(const std::vector<std::int32_t>& a,
                            const std::vector<std::int32_t>& b) {
    const std::size_t n = a.size();
    std::vector<std::int32_t> position(n), seen(n + 1, 0);  // a Fenwick tree, from the far end
    for (std::size_t g = 0; g < n; ++g) position[a[g]] = g;
    std::int64_t pairs = 0;
    for (const std::int32_t item : b) {
        const std::size_t from_end = n - position[item];
        for (std::size_t at = from_end - 1; at; at &= at - 1) pairs += seen[at];
        for (std::size_t at = from_end; at <= n; at += at & -at) ++seen[at];
    }
    return pairs;
}

}  // namespace lop
