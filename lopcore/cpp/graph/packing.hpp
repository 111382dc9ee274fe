// The cycle LP without a simplex. Its dual is a fractional packing of cycles, and so a bound.
//
// x is 1 for an arc that points backward. As in the triangle LP, a proximal-point loop makes a
// series of projections, and sweeps of Hildreth's method approach each. An arc's step is inverse
// to its weight, so that light and heavy arcs settle alike.
#pragma once

#include "cycle_finder.hpp"

namespace lop {

class Packing {
public:
    Packing(const Graph& graph, Budget& budget) : finder_(graph), x_(graph.arcs(), 0) {
        for (Node v = 0; v < graph.size(); ++v) {
            if (v % kGrain == 0) budget.poll(graph.work(kGrain));
            for (const Link& link : graph.leaving(v)) {
                weights_.push_back(Weight{link.weight});
                arcs_.push_back({-kStep, kStep / link.weight});
            }
        }
    }

    // No ordering has less backward weight.
    Weight bound() const { return static_cast<Weight>((packed_ + kOne - 1) / kOne); }
    double packed() const { return static_cast<double>(packed_) / kOne; }
    const std::vector<double>& solution() const { return x_; }
    const Groups& cycles() const { return cycles_; }
    CycleFinder& finder() { return finder_; }

    // Drops the idle cycles, and adds violated ones.
    void separate(double ceiling, double patience, Budget& budget) {
        Groups kept;
        std::size_t count = 0;
        for (Node c = 0; c < cycles_.size(); ++c) {
            if (amounts_[c] == 0) continue;
            kept.nodes.insert(kept.nodes.end(), cycles_[c].begin(), cycles_[c].end());
            kept.end_group();
            amounts_[count] = amounts_[c], reach_[count++] = reach_[c];
        }
        amounts_.resize(count), reach_.resize(count);
        cycles_ = std::move(kept);
        if (cycles_.nodes.size() < kMostEntries)
            finder_.find(x_.data(), {1, kToll, ceiling, patience}, cycles_, budget);
        for (Node c = static_cast<Node>(count); c < cycles_.size(); ++c) {
            double steps = 0;
            for (const Node arc : cycles_[c]) steps += arcs_[arc].step;
            amounts_.push_back(0);
            reach_.push_back(kOvershoot / steps);
        }
    }

    void project(Budget& budget) {
        for (int step = 0; step < kProjections && !budget.spent(); ++step) {
            for (int s = 0; s < kSweeps; ++s) sweep();
            recentre();
            budget.charge(kWorkPerEntry * (kSweeps * cycles_.nodes.size() + x_.size()),
                          kLinksPerSecond);
        }
        packed_ = std::max(packed_, pack_exactly([](Node, __int128) {}));
    }

    // What each of the present cycles takes, with so many bits after the point.
    std::vector<Weight> amounts(int fraction_bits) const {
        std::vector<__int128> taken(cycles_.size(), 0);
        pack_exactly([&](Node c, __int128 amount) { taken[c] += amount; });
        for (__int128& amount : taken) amount /= kOne >> std::clamp(fraction_bits, 0, 24);
        return {taken.begin(), taken.end()};
    }

private:
    static constexpr double kStep = 2, kDamping = 0.5, kOvershoot = 1.7, kToll = 2e-3;
    static constexpr int kProjections = 25, kSweeps = 2;
    static constexpr double kWorkPerEntry = 0.1;  // against a step of a search
    static constexpr std::size_t kMostEntries = 30'000'000;
    static constexpr __int128 kOne = 1 << 24;

    struct Arc {
        double point;  // x + step * (load - weight), with the load of the cycles through it
        double step;
    };

    void sweep() {
        for (Node c = 0; c < cycles_.size(); ++c) {
            double length = 0;
            for (const Node arc : cycles_[c]) length += std::max(arcs_[arc].point, 0.0);
            const double change = std::max((1 - length) * reach_[c], -amounts_[c]);
            if (change == 0) continue;
            amounts_[c] += change;
            for (const Node arc : cycles_[c]) arcs_[arc].point += change * arcs_[arc].step;
        }
    }

    void recentre() {
        for (std::size_t a = 0; a < x_.size(); ++a) {
            const double shift = kDamping * (std::clamp(arcs_[a].point, 0.0, 1.0) - x_[a]);
            x_[a] += shift;
            arcs_[a].point += shift;
            if (x_[a] < 1e-12) x_[a] = 0;  // subnormal numbers are slow
        }
    }

    // Cycles take their amounts, scaled down where an arc is overloaded, and then what is left.
    // They take it in fixed point from what their arcs still have, so no rounding can overstate it.
    template <class Note>
    __int128 pack_exactly(Note note) const {
        std::vector<__int128> left(weights_.begin(), weights_.end());
        for (__int128& weight : left) weight *= kOne;
        __int128 total = 0;
        const auto take = [&](Node c, __int128 amount) {
            for (const Node arc : cycles_[c]) amount = std::min(amount, left[arc]);
            if (amount == 0) return;
            for (const Node arc : cycles_[c]) left[arc] -= amount;
            total += amount;
            note(c, amount);
        };
        for (Node c = 0; c < cycles_.size(); ++c) {
            double excess = 0;
            for (const Node arc : cycles_[c]) excess = std::max(excess, arcs_[arc].point - x_[arc]);
            take(c, static_cast<__int128>(
                        std::clamp(amounts_[c] / (1 + excess / kStep), 0.0, 0x1p62) * kOne));
        }
        for (Node c = 0; c < cycles_.size(); ++c) take(c, kOne << 62);
        return total;
    }

    CycleFinder finder_;
    std::vector<Weight> weights_;
    std::vector<double> x_, amounts_, reach_;
    std::vector<Arc> arcs_;
    Groups cycles_;
    __int128 packed_ = 0;
};

}  // namespace lop
