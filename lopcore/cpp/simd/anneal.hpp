// Annealing: every item goes to a slot drawn with weight exp(worth / T).
//
// The slot with the largest worth plus T times Gumbel noise has exactly that distribution, so a
// draw is the descent's walk with noise added, and needs no exponential.
#pragma once

#include "moves.hpp"

namespace lop::LOP_TARGET {

// D rounded to even 16-bit numbers; the error is small beside any useful temperature. The
// diagonal is 1, so a sum turns odd at its own item, and a walk finds positions without a store.
class Coarse {
public:
    // Sums stay within kReach, which leaves the rest of the range to the noise.
    static constexpr int kReach = 24000;

    // With few items the noise outgrows the sums, so room is kept for T up to 3 times `spread`.
    template <class W>
    Coarse(const Blocks<W>& exact, double reach, double spread)
        : scale((kReach - std::min(exact.size(), kReach / 2)) /
                std::max({reach, 70 * spread, 1.0})),
          blocks(exact.size(), Rounded<W>{exact, scale}) {}

    const double scale;
    const Blocks<std::int16_t> blocks;

private:
    template <class W>
    struct Rounded {
        const Blocks<W>& exact;
        double scale;

        std::int16_t operator()(int i, int j) const {
            const double half = exact(i, j) * scale / 2;
            return 2 * static_cast<int>(half + std::copysign(0.5, half)) + (i == j);
        }
    };
};

class Annealer {
    using W = std::int16_t;

public:
    Annealer(const Coarse& coarse, std::uint64_t seed)
        : blocks_(coarse.blocks), scale_(coarse.scale), random_(seed) {}

    // Cools geometrically over the effort. The mean worth of the draws is a free energy with its
    // sign turned: at one temperature, it tells which of two orderings is in the better basin.
    double run(Order& order, double hot, double cold, Effort& effort) {
        const int sweeps = 1 + kRowsPerTemperature / (blocks_.size() * blocks_.count());
        double worth = 0, draws = 0, done = 0;
        do {
            set_temperature(hot * std::pow(cold / hot, done));
            for (int s = 0; s < sweeps; ++s) {
                for (int b = 0; b < blocks_.count(); ++b) worth += draw(b, order.data());
            }
            draws += sweeps * blocks_.size();
            effort.charge(sweeps * blocks_.count() * (blocks_.size() + 16.0 * kLanes));
        } while ((done = effort.fraction()) < 1);
        return worth / draws / scale_;
    }

private:
    static constexpr int kNoise = 2048;
    static constexpr float kLargestNoise = 8.4f;  // above log(2 * table size)
    static constexpr int kRowsPerTemperature = 20000;

    // Evenly spaced quantiles of the Gumbel and exponential distributions, in random order.
    struct Quantiles {
        float gumbel[kNoise + kLanes], exponential[kNoise + kLanes];

        Quantiles() {
            std::vector<int> ranks(kNoise + kLanes);
            std::iota(ranks.begin(), ranks.end(), 0);
            Random(0).shuffle(ranks);
            for (std::size_t i = 0; i < ranks.size(); ++i) {
                const double draw = -std::log((ranks[i] + 0.5) / ranks.size());
                exponential[i] = draw;
                gumbel[i] = -std::log(draw);
            }
        }
    };

    void set_temperature(double temperature) {
        static const Quantiles unit;
        constexpr float kRoom = std::numeric_limits<W>::max() - Coarse::kReach;
        const float factor = std::min<double>(temperature * scale_, kRoom / kLargestNoise);
        for (int i = 0; i < kNoise + kLanes; ++i) {
            noise_[i] = static_cast<int>(unit.gumbel[i] * factor);
            slack_[i] = static_cast<int>(unit.exponential[i] * factor) + 1;
        }
    }

    // Offers the odd or the even slots. An item lies between one of each, so it can always stay.
    int draw(int b, Item* order) {
        const Row<W>* block = blocks_.block(b);
        const auto row = [&](int g) { return block + static_cast<std::uint16_t>(order[g]); };
        const int n = blocks_.size();
        const std::uint64_t bits = random_.bits();
        const unsigned jump = (bits >> 16) | 1;
        unsigned at = bits;

        int g = bits >> 63;
        const auto zero = Lanes<W>::all(0), two = Lanes<W>::all(2);
        auto sum = g ? row(0)->get() : zero, slot = Lanes<W>::all(g);
        auto best = Lanes<W>::all(std::numeric_limits<W>::min()), best_slot = zero, behind = zero;
        for (;; g += 2) {
            auto offer = Lanes<W>::load(noise_ + (at += jump) % kNoise);
            offer += sum;
            best_slot.set_where_greater(offer, best, slot);
            best.raise_to(offer);
            behind.count_odd(sum);
            if (g + 2 > n) break;
            slot += two;
            sum += row(g)->get();
            sum += row(g + 1)->get();
        }
        moves_.to.set(best_slot);
        moves_.from.set(behind);
        moves_.leave.set(best);

        int worth = 0;
        std::uint32_t leaving = 0;
        for (int lane = 0; lane < blocks_.width(b); ++lane) {
            worth += moves_.leave.lane[lane];
            // The last slot offered before the item; -1 if it came before all of them.
            const int near = g - 2 * moves_.from.lane[lane];
            moves_.from.lane[lane] = near + (near < 0 || order[near] != b * kLanes + lane);
            const int to = moves_.to.lane[lane], from = moves_.from.lane[lane];
            leaving |= static_cast<std::uint32_t>((to != from) & (to != from + 1)) << lane;
        }
        // Earlier moves make a draw stale. The Metropolis rule, applied to the error, corrects it.
        moves_.stay.set(zero);
        moves_.leave.set(Lanes<W>::load(slack_ + random_.below(kNoise)));
        moves_.apply(block + b * kLanes, leaving, order);
        return worth;
    }

    const Blocks<W>& blocks_;
    double scale_;
    Random random_;
    W noise_[kNoise + kLanes], slack_[kNoise + kLanes];
    Moves<W> moves_;
};

}  // namespace lop::LOP_TARGET
