// Insertion descent: every item goes to its best slot until none gains.
//
// An item's worth in a slot is a prefix sum of its column of D along the ordering. One walk down
// the ordering keeps those sums for a block of 32 items, one in each lane, and so finds their best
// slots at once. The score is exact: it is summed in the last pass, which moves nothing.
#pragma once

#include "items.hpp"
#include "moves.hpp"

namespace lop::LOP_TARGET {

template <class W>
Score score_of(const Blocks<W>& blocks, const Order& order) {
    Score score = 0;
    Walk<W> walk(blocks.size());
    for (int b = 0; b < blocks.count(); ++b) {
        const Row<W>* block = blocks.block(b);
        const std::uint16_t* offsets = walk.offsets(b);
        auto sum = Lanes<W>::all(0);
        for (const Item item : order) walk.step(block, offsets, item, sum);
        for (int lane = 0; lane < blocks.width(b); ++lane) score += walk.worth(lane);
    }
    return score;
}

template <class W>
class Descent {
public:
    explicit Descent(const Blocks<W>& blocks)
        : blocks_(blocks), n_(blocks.size()), order_(n_), walk_(n_) {}

    // Runs until `order` is a local optimum or `limit` is spent, and returns its score.
    Score run(Order& order, Budget* limit = nullptr, int first_block = 0) {
        order_.read(order);
        Score score = 0;
        int quiet = 0;
        for (int b = first_block; quiet < blocks_.count();) {
            // Blocks that saw no move since the last one add up to the score.
            if (improve(b, score)) {
                quiet = 0;
                score = 0;
            } else {
                ++quiet;
            }
            if (++b < blocks_.count()) continue;
            b = 0;
            if (!limit) continue;
            limit->charge(take_work(), kRowsPerSecond);
            if (limit->spent()) break;
        }
        order_.write(order);
        return quiet < blocks_.count() ? score_of(blocks_, order) : score;
    }

    // The work done since the last call, in the time that annealing takes for one row.
    double take_work() { return std::exchange(work_, 0); }

private:
    // Tracking the best slot costs as much as the sum, so the walk tracks only its chunk.
    static constexpr int kChunk = 8;

    bool improve(int b, Score& score) {
        const Row<W>* block = blocks_.block(b);
        const std::uint16_t* offsets = walk_.offsets(b);
        Item* order = order_.data();
        const int n = n_, width = blocks_.width(b);
        auto sum = Lanes<W>::all(0), best = sum, best_chunk = sum, chunk = sum;
        std::ptrdiff_t start = 0;
        for (; start + kChunk <= n; start += kChunk) {
            const auto before = best;
#pragma GCC unroll 8
            for (int i = 0; i < kChunk; ++i) {
                walk_.step(block, offsets, order[start + i], sum);
                best.raise_to(sum);
            }
            best_chunk.set_where_greater(best, before, chunk);
            chunk += Lanes<W>::all(kChunk);
        }
        const auto before = best;
        for (; start < n; ++start) {
            walk_.step(block, offsets, order[start], sum);
            best.raise_to(sum);
        }
        best_chunk.set_where_greater(best, before, chunk);

        // Spare lanes have a gain of 0 or a stale one, and are masked out.
        Row<W> worths{};
#pragma GCC unroll 32
        for (int lane = 0; lane < kLanes; ++lane) worths.lane[lane] = walk_.worth(lane);
        best -= worths.get();
        moves_.gain.set(best);
        const std::uint32_t gaining = nonzero(moves_.gain) & ~std::uint32_t{0} >> (kLanes - width);
        work_ += (sizeof(W) > 2 ? 2 : 1) * (n + 2 * kLanes + 32 * __builtin_popcount(gaining));
        if (!gaining) {
            score = std::accumulate(worths.lane, worths.lane + width, score);
            return false;
        }

        moves_.to.set(best_chunk);
        for (std::uint32_t rest = gaining; rest; rest &= rest - 1) {
            const int lane = __builtin_ctz(rest);
            moves_.from.lane[lane] = order_.find(b * kLanes + lane);
            moves_.to.lane[lane] = best_slot(block, order, lane, moves_.to.lane[lane]);
        }
        moves_.apply(block + b * kLanes, gaining, order);
        return true;
    }

    static LOP_INLINE std::uint32_t nonzero(const Row<W>& values) {
        Row<Item> flags;
        for (int lane = 0; lane < kLanes; ++lane) flags.lane[lane] = values.lane[lane] != 0;
        return equal_lanes(flags.get(), Items::all(1));
    }

    LOP_INLINE int best_slot(const Row<W>* block, const Item* order, int lane, int start) const {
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
    Padded order_;
    Walk<W> walk_;
    Moves<W> moves_;
};

}  // namespace lop::LOP_TARGET
