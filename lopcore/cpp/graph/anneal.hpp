// Annealing of a graph, steered by its effect, as no temperature suits all degrees and weights.
#pragma once

#include "graph.hpp"

namespace lop {

// The next temperature, after a sweep whose excess should have been `target`. 0 stays 0.
inline double steered(double temperature, double excess, double target) {
    // At unit weights, the excess grows with about the 12th power of the temperature. Square
    // roots round alike everywhere.
    const double factor = std::sqrt(std::sqrt(std::sqrt(std::sqrt(target / (excess + 1e-30)))));
    constexpr double kColdest = 0.01;  // weights are whole, so nothing moves uphill below this
    return temperature ? std::clamp(temperature * std::clamp(factor, 0.75, 1.25), kColdest, 0x1p62)
                       : 0;
}

// The temperature follows a target for the sweeps' excess, as a share of the backward weight, that
// falls from `first` to `last`. There is at least one sweep, unless it is cut off.
// Returns the last ordering and temperature.
template <class Walk>
std::pair<Nodes, double> anneal(const Graph& graph, Walk& walk, double temperature, double first,
                                double last, Budget& budget) {
    try {
        Weight backward = walk.reshuffle(budget);
        do {
            const double excess = walk.sweep(temperature, budget);
            const double target = backward * first * std::pow(last / first, budget.progress());
            backward = walk.reshuffle(budget);
            budget.charge(graph.work(), kLinksPerSecond * walk.workers());
            temperature = steered(temperature, excess, target);
        } while (backward && !budget.spent());
    } catch (const CutOff&) {
        // The last reshuffle stands.
    }
    return {walk.order(), temperature};
}

}  // namespace lop
