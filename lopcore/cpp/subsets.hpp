// The optimal ordering of a few items, by dynamic programming over their subsets.
//
// What the last item of a set earns does not depend on the order of the others. So a set's best
// score is the largest, over its items, of that plus the best score of the rest.
#pragma once

#include <limits>

#include "common.hpp"

namespace lop {

// 2^20 subsets take 8 MB and some tens of milliseconds.
constexpr int kMaxSubsetItems = 20;

inline Order optimal_order(const Submatrix& matrix) {
    const int n = matrix.size(), low_bits = n / 2;
    // What an item earns behind a set, tabulated for the set's two halves.
    const auto tabulate = [&](int first, int bits) {
        std::vector<Score> table((std::size_t{1} << bits) * n, 0);
        for (unsigned set = 1; set < 1u << bits; ++set) {
            for (int item = 0; item < n; ++item) {
                table[set * n + item] =
                    table[(set & (set - 1)) * n + item] + matrix(first + __builtin_ctz(set), item);
            }
        }
        return table;
    };
    const auto low = tabulate(0, low_bits), high = tabulate(low_bits, n - low_bits);

    std::vector<Score> best(std::size_t{1} << n, 0);
    const auto ending_in = [&](unsigned set, int item) {
        return best[set ^ (1u << item)] + low[(set & ((1u << low_bits) - 1)) * n + item] +
               high[(set >> low_bits) * n + item];
    };
    for (unsigned set = 1; set < best.size(); ++set) {
        Score top = std::numeric_limits<Score>::min();
        for (unsigned rest = set; rest; rest &= rest - 1) {
            top = std::max(top, ending_in(set, __builtin_ctz(rest)));
        }
        best[set] = top;
    }

    Order order(n);
    for (unsigned set = best.size() - 1, g = n; g-- > 0; set ^= 1u << order[g]) {
        int item = n - 1;
        while (!(set >> item & 1) || ending_in(set, item) != best[set]) --item;
        order[g] = item;
    }
    return order;
}

}  // namespace lop
