// Moving an ordering away from some others, without losing more than a given amount.
//
// Kendall's distance is a sum over pairs, as the value is, so an insertion move has both in one
// pass. The distance is annealed, and the value has a price, so that what may be lost is spent
// well.
#pragma once

#include "../common.hpp"
#include "../random.hpp"

namespace lop {

class Wanderer {
public:
    // `differences` is C - C.T, row by row, and must outlive it.
    Wanderer(int n, const std::int64_t* differences)
        : n_(n),
          differences_(differences),
          apart_(std::size_t(n) * n, 0),
          gains_(n),
          distances_(n) {}

    // A pair in the other order than in `order` then counts `weight`.
    void avoid(const Order& order, float weight) {
        Order position(n_);
        for (int g = 0; g < n_; ++g) position[order[g]] = g;
        for (int a = 0; a < n_; ++a) {
            float* row = &apart_[std::size_t(a) * n_];
            for (int b = 0; b < n_; ++b) row[b] += position[a] > position[b] ? weight : -weight;
        }
    }

    // Returns the gain, which is at least `least`.
    std::int64_t run(Order& order, std::int64_t least, double price, double heat, int sweeps,
                     Random& random) {
        std::int64_t gain = 0;
        for (int sweep = 0; sweep < sweeps; ++sweep) {
            const double left = 1 - (sweep + 1.0) / sweeps;
            Order items = order;
            random.shuffle(items);
            for (const Item item : items) {
                const int from = std::find(order.begin(), order.end(), item) - order.begin();
                gain += move(order, from, least - gain, price * std::min(1.0, 4 * left),
                             heat * left, random);
            }
        }
        return gain;
    }

private:
    std::int64_t move(Order& order, int from, std::int64_t least, double price, double heat,
                      Random& random) {
        const std::size_t row = std::size_t(order[from]) * n_;
        gains_[from] = 0, distances_[from] = 0;
        for (const int side : {-1, 1}) {
            for (int g = from + side; 0 <= g && g < n_; g += side) {
                gains_[g] = gains_[g - side] - side * differences_[row + order[g]];
                distances_[g] = distances_[g - side] - side * apart_[row + order[g]];
            }
        }
        int to = from;
        double best = -HUGE_VAL;
        for (int g = 0; g < n_; ++g) {
            if (gains_[g] < least) continue;
            // The last term prefers value where the distance is the same.
            const double merit =
                distances_[g] + price * gains_[g] + 1e-3 * (gains_[g] > 0) - 1e-3 * (gains_[g] < 0);
            if (merit + heat <= best) continue;
            const double drawn = merit + heat * (random.bits() >> 40) * 0x1p-24;
            if (drawn > best) best = drawn, to = g;
        }
        const auto at = order.begin();
        to < from ? std::rotate(at + to, at + from, at + from + 1)
                  : std::rotate(at + from, at + from + 1, at + to + 1);
        return gains_[to];
    }

    int n_;
    const std::int64_t* differences_;
    std::vector<float> apart_;
    std::vector<std::int64_t> gains_;
    std::vector<double> distances_;
};

}  // namespace lop
