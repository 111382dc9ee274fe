// A record of the steps of a tree search, from which they can be checked with no solver.
#pragma once

#include "exact_bound.hpp"

namespace lop {

struct Certificate {
    // Five numbers a step: its id, the pair that it branches on, and the ids of what follows with
    // that pair kept and reversed. With no pair (both are 0), one step follows or none. No id is 0.
    std::vector<std::int64_t> steps;
    // Where each step's multipliers end. They have three items each, in the order of their cycle.
    std::vector<std::int64_t> ends, multipliers;
    std::vector<Item> cycles;
    std::size_t most_bytes = 0;  // 0 if none is kept, or once it has grown too large

    void add(std::uint64_t id, Pair pair, std::uint64_t kept, std::uint64_t reversed,
             const std::vector<Cut>& cuts, const ExactBound& exact) {
        if (!most_bytes) return;
        steps.insert(steps.end(), {std::int64_t(id), pair.i, pair.j, std::int64_t(kept),
                                   std::int64_t(reversed)});
        for (const Cut& cut : cuts) {
            const auto [i, j, k] = cut.triangle;
            cycles.insert(cycles.end(), {i, cut.sign > 0 ? k : j, cut.sign > 0 ? j : k});
            multipliers.push_back(exact.rounded(cut.multiplier));
        }
        ends.push_back(multipliers.size());
        if (14 * multipliers.size() + 48 * ends.size() > most_bytes) *this = {};
    }
};

}  // namespace lop
