// Annealing of a graph, steered by its effect, as no temperature suits all degrees and weights.
#pragma once

#include "walk.hpp"

namespace lop {

struct Annealed {
    Nodes order;
    double temperature;
};

// The temperature follows a target for the sweeps' excess, as a share of the backward weight, that
// falls from `first` to `last`. A temperature of 0 stays so. There is at least one sweep, unless a
// cutoff comes first.
inline Annealed anneal(const Graph& graph, Nodes order, double temperature, double first,
                       double last, std::uint64_t seed, Effort& effort) {
    // At unit weights, the excess grows with about the 12th power of the temperature.
    constexpr double kResponse = 1.0 / 16;
    constexpr double kColdest = 0.01;  // weights are whole, so nothing moves uphill below this
    Walk walk(graph, std::move(order), seed);
    try {
        Weight backward = walk.reshuffle();
        do {
            const double excess = walk.sweep(temperature);
            const double target = backward * first * std::pow(last / first, effort.fraction());
            backward = walk.reshuffle();
            effort.charge(graph.work());
            if (temperature == 0) continue;
            temperature *= std::clamp(std::pow(target / (excess + 1e-30), kResponse), 0.75, 1.25);
            temperature = std::clamp(temperature, kColdest, 0x1p62);
        } while (backward && !effort.spent());
    } catch (const OutOfTime&) {
        // The last reshuffle stands.
    }
    return {walk.order(), temperature};
}

}  // namespace lop
