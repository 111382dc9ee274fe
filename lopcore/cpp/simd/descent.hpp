// Insertion descent: every item goes to its best slot until none gains.
#pragma once

#include "moves.hpp"

namespace lop::LOP_TARGET {

template <class W>
Score score_of(const Blocks<W>& blocks, const Order& order) {
    Score score = 0;
    Walk<W> walk;
    for (int b = 0; b < blocks.count(); ++b) {
        auto sum = Lanes<W>::all(0);
        for (int g = 0; g < blocks.size(); ++g) {
            walk.step(blocks.block(b), blocks.lanes(b), order.data(), g, sum);
        }
        for (int lane = 0; lane < blocks.width(b); ++lane) score += walk.worth(lane);
    }
    return score;
}

template <class W>
class Descent {
public:
    explicit Descent(const Blocks<W>& blocks) : blocks_(blocks), n_(blocks.size()) {}

    // Runs until `order` is a local optimum or `limit` is spent, and returns its score.
    Score run(Order& order, const Effort* limit = nullptr, int first_block = 0) {
        Score score = 0;
        for (int b = first_block, quiet = 0; quiet < blocks_.count();) {
            // Blocks that saw no move since the last one add up to the score.
            if (improve(b, order.data(), score)) {
                quiet = 0;
                score = 0;
            } else {
                ++quiet;
            }
            if (++b < blocks_.count()) continue;
            b = 0;
            if (limit && limit->spent()) return score_of(blocks_, order);
        }
        return score;
    }

    // The work done since the last call, in the time that annealing takes for one row.
    double take_work() { return std::exchange(work_, 0); }

private:
    // Tracking the best slot costs as much as the sum, so the walk tracks only its chunk.
    static constexpr int kChunk = 8;

    bool improve(int b, Item* order, Score& score) {
        const Row<W>* block = blocks_.block(b);
        const std::uint8_t* lanes = blocks_.lanes(b);
        const int n = n_;
        auto sum = Lanes<W>::all(0), best = sum, best_chunk = sum;
        for (int start = 0; start < n; start += kChunk) {
            const auto before = best;
            if (start + kChunk <= n) {
#pragma GCC unroll 8
                for (int g = start; g < start + kChunk; ++g) {
                    walk_.step(block, lanes, order, g, sum);
                    best.raise_to(sum);
                }
            } else {
                for (int g = start; g < n; ++g) {
                    walk_.step(block, lanes, order, g, sum);
                    best.raise_to(sum);
                }
            }
            best_chunk.set_where_greater(best, before, Lanes<W>::all(start));
        }
        moves_.leave.set(best);
        moves_.to.set(best_chunk);

        std::uint32_t gaining = 0;
        for (int lane = 0; lane < blocks_.width(b); ++lane) {
            score += walk_.worth(lane);
            const std::uint32_t gains = moves_.leave.lane[lane] > walk_.worth(lane);
            gaining |= gains << lane;
        }
        work_ += 2 * (n + kLanes + 16 * __builtin_popcount(gaining));
        if (!gaining) return false;

        for (std::uint32_t rest = gaining; rest; rest &= rest - 1) {
            const int lane = __builtin_ctz(rest);
            moves_.stay.lane[lane] = walk_.worth(lane);
            moves_.from.lane[lane] = walk_.position(lane);
            moves_.to.lane[lane] = best_slot(block, order, lane, moves_.to.lane[lane]);
        }
        return moves_.apply(block + b * kLanes, gaining, order);
    }

    int best_slot(const Row<W>* block, const Item* order, int lane, int start) const {
        const int end = std::min(start + kChunk, n_);
        std::int64_t sum = 0, best = 0;
        int slot = start;
        for (int g = start; g < end; ++g) {
            sum += block[order[g]].lane[lane];
            slot = sum > best ? g + 1 : slot;
            best = std::max(best, sum);
        }
        return slot;
    }

    const Blocks<W>& blocks_;
    int n_;
    double work_ = 0;
    Walk<W> walk_;
    Moves<W> moves_;
};

}  // namespace lop::LOP_TARGET
