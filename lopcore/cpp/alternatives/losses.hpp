// How far below the triangle LP's bound an ordering must end, given how it begins.
//
// With multipliers y, an ordering is worth the bound less two kinds of loss: the reduced cost of
// each pair in its worse order, and y for each 3-cycle of which it has one arc and not two. Placing
// an item after a set of others incurs a part of these that depends on that set alone.
#pragma once

#include "../common.hpp"

namespace lop {

using Word = std::uint64_t;

inline bool has(const Word* set, int item) { return set[item / 64] >> item % 64 & 1; }

class Losses {
public:
    // Gains count from the order 0, 1, 2, ... `differences` is C - C.T, row by row.
    Losses(int n, const std::int64_t* differences, std::size_t count, const std::int64_t* cycles,
           const double* multipliers, std::int64_t least_gain)
        : n_(n),
          words_((n + 63) / 64),
          reduced_(std::size_t(n) * n),
          through_(n),
          before_(std::size_t(n) * words_, 0) {
        std::vector<double> worth(reduced_.size(), 0);
        double bound = 0, size = 0;
        for (int a = 0; a < n; ++a) {
            for (int b = 0; b < a; ++b) size += std::abs(worth[a * n + b] = differences[a * n + b]);
        }
        for (std::size_t c = 0; c < count; ++c) {
            const double y = multipliers[c];
            bound += 2 * y, size += 3 * y;
            for (int k = 0; k < 3; ++k) {
                const int item = cycles[3 * c + k], next = cycles[3 * c + (k + 1) % 3];
                worth[item * n + next] -= y;
                through_[item].push_back({int(cycles[3 * c + (k + 2) % 3]), next, y});
            }
        }
        for (int a = 0; a < n; ++a) {
            for (int b = 0; b < n; ++b) {
                const double best = std::max(worth[a * n + b], worth[b * n + a]);
                reduced_[a * n + b] = best - worth[a * n + b];
                bound += a < b ? best : 0;
            }
        }
        // The margin is far above the rounding of these sums, so nothing is pruned wrongly.
        affordable_ = bound - least_gain + 1e-9 * size + 1e-6;
        for (int a = 0; a < n; ++a) {
            for (int b = 0; b < n; ++b)
                before_[a * words_ + b / 64] |= Word(reduced_[a * n + b] > affordable_) << b % 64;
        }
    }

    // No ordering that loses more reaches the least gain.
    double affordable() const { return affordable_; }

    // False if one pair alone would lose too much.
    bool may_follow(const Word* placed, int item) const {
        for (int w = 0; w < words_; ++w) {
            if (before_[item * words_ + w] & ~placed[w]) return false;
        }
        return true;
    }

    double of_placing(const Word* placed, const std::vector<int>& rest, int item) const {
        double loss = 0;
        for (const int other : rest) loss += reduced_[item * n_ + other];
        for (const Cycle& cycle : through_[item])
            loss += has(placed, cycle.next) && !has(placed, cycle.previous) ? cycle.multiplier : 0;
        return loss;
    }

private:
    struct Cycle {
        int previous, next;
        double multiplier;
    };

    int n_, words_;
    std::vector<double> reduced_;
    std::vector<std::vector<Cycle>> through_;
    std::vector<Word> before_;  // for each item, those that must come before it
    double affordable_;
};

}  // namespace lop
