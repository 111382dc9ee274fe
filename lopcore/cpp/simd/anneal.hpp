// Annealing: every item goes to a slot drawn with weight exp(worth / T).
//
// The slot with the largest worth plus T times Gumbel noise has exactly that distribution, so a
// draw is the descent's walk with noise added, and needs no exponential.
#pragma once

#include "batch.hpp"
#include "coarse.hpp"

namespace lop::LOP_TARGET {

class Annealer {
public:
    Annealer(const Coarse& coarse, std::uint64_t seed)
        : blocks_(coarse.blocks),
          scale_(coarse.scale),
          random_(seed),
          order_(blocks_.size()),
          spare_(blocks_.size()) {}

    // Cools geometrically over the budget. The mean worth of the draws is a free energy with its
    // sign turned: at one temperature, it tells which of two orderings is in the better basin.
    double run(Order& order, double hot, double cold, Budget& budget) {
        const int sweeps = 1 + kRowsPerTemperature / (blocks_.size() * blocks_.count());
        double worth = 0, draws = 0, done = 0;
        order_.read(order);
        do {
            set_temperature(hot * std::pow(cold / hot, done));
            for (int s = 0; s < sweeps; ++s) {
                for (int b = 0; b < blocks_.count(); ++b) worth += draw(b);
            }
            draws += sweeps * blocks_.size();
            budget.charge(sweeps * blocks_.count() * (blocks_.size() + 12.0 * kLanes),
                          kRowsPerSecond);
        } while ((done = budget.progress()) < 1);
        order_.write(order);
        return worth / draws / scale_;
    }

private:
    // An offer's two lowest bits say which of a chunk's four it is, so only chunks are tracked.
    static constexpr int kOffers = 4, kChunk = 2 * kOffers;
    static constexpr int kStarts = 512, kStride = kStarts + kLanes, kNoise = kOffers * kStride;
    static constexpr float kLargestNoise = 8.4f;  // above log(2 * kNoise)
    static constexpr int kRowsPerTemperature = 50000;

    // Evenly spaced quantiles of the Gumbel and exponential distributions, in random order.
    struct Quantiles {
        float gumbel[kNoise], exponential[kStride];

        Quantiles() {
            Random random(0);
            std::vector<int> ranks(kStride);
            std::iota(ranks.begin(), ranks.end(), 0);
            for (int offer = 0; offer < kOffers; ++offer) {
                random.shuffle(ranks);
                for (int i = 0; i < kStride; ++i) {
                    const double draw = -std::log((ranks[i] + 0.5) / kStride);
                    exponential[i] = draw;
                    gumbel[offer * kStride + i] = -std::log(draw);
                }
            }
        }
    };

    void set_temperature(double temperature) {
        static const Quantiles unit;
        constexpr float kHeadroom = std::numeric_limits<Item>::max() - Coarse::kReach - 2 * kOffers;
        const float factor = std::min<double>(temperature * scale_, kHeadroom / kLargestNoise);
        for (int offer = 0; offer < kOffers; ++offer) {
            for (int i = offer * kStride; i < (offer + 1) * kStride; ++i) {
                noise_[i] = (static_cast<int>(unit.gumbel[i] * factor) & -kOffers) + offer;
            }
        }
        for (int i = 0; i < kStride; ++i)
            slack_[i] = static_cast<int>(unit.exponential[i] * factor);
    }

    // Offers the odd or the even slots. An item lies between one of each, so it can always stay.
    int draw(int b) {
        const Row<Item>* block = blocks_.block(b);
        const Item* order = order_.data();
        const int n = blocks_.size();
        const std::uint64_t bits = random_.bits();
        const unsigned jump = (bits >> 16) | 1;
        unsigned at = bits;
        order_.locate(b, batch_.from.lane);

        std::ptrdiff_t g = bits >> 63;
        const auto low_bits = Items::all(kOffers - 1), high_bits = Items::all(-kOffers);
        auto sum = g ? row(block, order[0]) : Items::all(0), chunk = Items::all(g);
        auto best = Items::all(std::numeric_limits<Item>::min()), slot = chunk;
        const auto offer = [&](const Item* noise) __attribute__((always_inline)) {
            auto offered = sum;
            offered &= high_bits;
            offered += Items::load(noise);
            best.raise_to(offered);
        };
        for (; g <= n; g += kChunk) {
            const Item* noise = noise_ + (at += jump) % kStarts;
            const auto before = best;
            if (__builtin_expect(g + kChunk <= n, 1)) {
#pragma GCC unroll 4
                for (int i = 0; i < kOffers; ++i) {
                    offer(noise + i * kStride);
                    sum += row(block, order[g + 2 * i]);
                    sum += row(block, order[g + 2 * i + 1]);
                }
            } else {
                offer(noise);
                for (int h = g; h + 2 <= n; h += 2) {
                    sum += row(block, order[h]);
                    sum += row(block, order[h + 1]);
                    offer(noise += kStride);
                }
            }
            slot.set_where_greater(best, before, chunk);
            chunk += Items::all(kChunk);
        }
        Row<Item> worths;
        worths.set(best);
        best &= low_bits;
        slot += best;
        slot += best;
        batch_.to.set(slot);

        slot -= batch_.from.get();
        slot &= Items::all(-2);
        const std::uint32_t lanes = ~std::uint32_t{0} >> (kLanes - blocks_.width(b));
        const std::uint32_t leaving = lanes & ~equal_lanes(slot, Items::all(0));
        // Earlier moves make a draw stale. The Metropolis rule, applied to the error, corrects it.
        const auto slack = Items::load(slack_ + random_.below(kStarts));
        batch_.apply(block + b * kLanes, leaving, slack, order, n, spare_.data());
        std::swap(order_, spare_);
        return std::accumulate(worths.lane, worths.lane + blocks_.width(b), 0);
    }

    static LOP_INLINE Items row(const Row<Item>* block, Item item) {
        return block[static_cast<std::uint16_t>(item)].get();
    }

    const Blocks<Item>& blocks_;
    double scale_;
    Random random_;
    Padded order_, spare_;
    Item noise_[kNoise], slack_[kStride];
    Batch batch_;
};

}  // namespace lop::LOP_TARGET
