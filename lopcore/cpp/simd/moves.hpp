// Insertion moves for the items of one block, found together and applied in turn.
//
// Slot k lies before position k. An item's worth in slot k is the sum of its column of D over the
// first k positions, and a move gains the difference between two such sums.
#pragma once

#include "blocks.hpp"

namespace lop::LOP_TARGET {

// One pass down an ordering. It notes where the block's own items are and what they are worth.
template <class W>
class Walk {
public:
    LOP_INLINE void step(const Row<W>* block, const std::uint8_t* lanes, const Item* order, int g,
                         Lanes<W>& sum) {
        // Other blocks' items write to a spare entry, which is cheaper than a branch.
        const std::size_t item = static_cast<std::uint16_t>(order[g]), lane = lanes[item];
        sum += block[item].get();
        sums_[lane].set(sum);
        positions_[lane] = g;
    }

    W worth(int lane) const { return sums_[lane].lane[lane]; }
    W position(int lane) const { return positions_[lane]; }

private:
    Row<W> sums_[kLanes + 1];
    int positions_[kLanes + 1];
};

template <class W>
struct Moves {
    Row<W> from{}, to{};        // position and slot, in the ordering that was walked
    Row<W> stay{}, leave{};     // the item's worth in each

    // Applies each move in `lanes` (a bit set) that still gains, and returns how many did.
    // A move changes the other lanes' sums by one row of D, so they stay exact without a rescan.
    LOP_INLINE int apply(const Row<W>* own_rows, std::uint32_t lanes, Item* order) {
        Row<W> source = from, target = to;
        const auto one = Lanes<W>::all(1);
        int applied = 0;
        for (; lanes; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            if (leave.lane[lane] <= stay.lane[lane]) continue;
            shift(order, source.lane[lane], target.lane[lane]);
            ++applied;

            const auto left = Lanes<W>::all(from.lane[lane]);
            const auto entered = Lanes<W>::all(to.lane[lane]);
            const auto row = own_rows[lane].get();
            follow(stay, from, left, entered, row);
            follow(leave, to, left, entered, row);
            follow(source, from, left, entered, one);
            follow(target, to, left, entered, one);
        }
        return applied;
    }

private:
    static LOP_INLINE void follow(Row<W>& sums, const Row<W>& slots, const Lanes<W>& left,
                                  const Lanes<W>& entered, const Lanes<W>& value) {
        auto lanes = sums.get();
        lanes.follow(slots.get(), left, entered, value);
        sums.set(lanes);
    }

    static LOP_INLINE void shift(Item* order, int position, int slot) {
        const Item item = order[position];
        const bool right = slot > position;
        const int low = right ? position : slot, high = right ? slot - 1 : position;
        std::memmove(order + low + !right, order + low + right, (high - low) * sizeof(Item));
        order[right ? high : low] = item;
    }
};

}  // namespace lop::LOP_TARGET
