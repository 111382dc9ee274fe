// The bound that some multipliers give, in exact arithmetic.
#pragma once

#include "relaxation.hpp"

namespace lop {

struct Dual {
    std::int64_t gain_bound;  // no ordering gains more than this
    std::vector<Cut> cuts;    // with the multipliers as rounded
};

// Any non-negative multipliers give a valid bound, so they are rounded to fixed point first, and
// nothing after that rounds at all.
inline Dual exact_dual(const std::int64_t* differences, std::size_t n, std::vector<Cut> cuts) {
    constexpr int kFractionBits = 24;
    constexpr __int128 kOne = __int128{1} << kFractionBits;
    std::vector<__int128> reduced(n * n);
    __int128 total = 0, plain = 0;
    for (Cut& cut : cuts) {
        const double fixed = std::rint(std::ldexp(std::min(cut.multiplier, 0x1p62), kFractionBits));
        cut.multiplier = std::ldexp(fixed, -kFractionBits);
        const auto [i, j, k] = cut.triangle;
        const __int128 push = cut.sign * static_cast<__int128>(fixed);
        reduced[i * n + j] -= push, reduced[j * n + k] -= push, reduced[i * n + k] += push;
        if (cut.sign > 0) total += push;
    }

    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = i + 1; j < n; ++j) {
            const __int128 gain = reduced[i * n + j] - differences[i * n + j] * kOne;
            total += std::max<__int128>(gain, 0);
            plain += std::max<std::int64_t>(-differences[i * n + j], 0) * kOne;
        }
    }
    // With huge weights, floating point may have mistaken these for better than none at all.
    if (total > plain) return exact_dual(differences, n, {});
    return {static_cast<std::int64_t>(total / kOne), std::move(cuts)};
}

}  // namespace lop
