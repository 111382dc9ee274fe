// The triangle LP without a simplex.
//
// x[i][j], for i < j, is 1 if the pair is reversed. The LP maximises the gain c.x over the unit box
// and the 3-cycle rows. A proximal-point loop turns it into a series of projections, and each is
// approached by Hildreth's method: sweep the active rows, and push x back across each in turn.
#pragma once

#include <iterator>

#include "cycles.hpp"

namespace lop {

// One side of a triangle's row: sign * (x[ij] + x[jk] - x[ik]) <= (sign > 0).
struct Cut {
    Triangle triangle;
    std::int16_t sign;
    double multiplier;
};

// Tells cuts apart, and orders them as a scan finds them.
inline std::uint64_t key(const Cut& cut) {
    const auto [i, j, k] = cut.triangle;
    return ((std::uint64_t(i) << 16 | j) << 16 | k) << 1 | (cut.sign > 0);
}

class Relaxation {
public:
    // `differences` is C - C.T, row-major. The proximal step, per unit of weight, grows from
    // `first_step`, which suits the heavy weights, to `last_step`, which suits the light ones.
    Relaxation(const std::int64_t* differences, int n, double first_step, double last_step)
        : n_(n),
          gains_(cells(), 0),
          x_(cells(), 0),
          point_(cells(), 0),
          first_step_(first_step),
          last_step_(last_step),
          step_(first_step) {
        for_each_pair([&](std::size_t cell) {
            gains_[cell] = -static_cast<double>(differences[cell]);
            point_[cell] = step_ * gains_[cell];
            bound_ += std::max(gains_[cell], 0.0);
        });
        recentre();
    }

    // Iterates until the budget is spent, or the bound is below `target`, or within `gap` of the
    // LP's optimum. Work is counted in triangles scanned.
    void improve(double target, double gap, Budget& budget) {
        while (bound_ >= target && bound_ - reached_ > gap && !budget.spent()) {
            if (debt_ <= 0) {
                scan(budget);
                continue;
            }
            for (int s = 0; s < sweeps_; ++s) sweep();
            recentre();
            const double work = kScansPerUpdate * (sweeps_ * cuts_.size() + cells());
            budget.charge(work, kTrianglesPerSecond);
            debt_ -= work;
        }
    }

    int size() const { return n_; }
    // The least dual value so far, in floating point, and the multipliers that gave it.
    double bound() const { return bound_; }
    const std::vector<Cut>& best_cuts() const { return best_; }
    // The gain of a point that satisfies every row: the LP's optimum is no less.
    double reached() const { return reached_; }
    const std::vector<double>& solution() const { return x_; }

private:
    static constexpr int kPatience = 64, kMostSweeps = 64;
    static constexpr double kOvershoot = 1.7;
    // Projections are inexact, and the loop oscillates if its centre follows them all the way.
    static constexpr double kDamping = 0.4;
    static constexpr double kGrowth = 0.04;  // of the step per projection, as a share of the first
    static constexpr double kSweepingPerScan = 6;
    static constexpr double kScansPerUpdate = 8;  // the cost of updating a row, in rows scanned
    static constexpr std::size_t kMaxCuts = 12'000'000;  // 200 MB, held up to four times

    std::size_t cells() const { return static_cast<std::size_t>(n_) * n_; }
    static double clip(double value) { return std::min(std::max(value, 0.0), 1.0); }

    template <class Visit>
    void for_each_pair(Visit visit) const {
        for (std::size_t i = 0, n = n_; i < n; ++i) {
            for (std::size_t j = i + 1; j < n; ++j) visit(i * n + j);
        }
    }

    void sweep() {
        double* point = point_.data();
        constexpr double relax = kOvershoot / 3;
        const int n = n_;
        for (Cut& cut : cuts_) {
            const auto [i, j, k] = cut.triangle;
            double &ij = point[i * n + j], &jk = point[j * n + k], &ik = point[i * n + k];
            const double excess = cut.sign * (clip(ij) + clip(jk) - clip(ik) - 0.5) - 0.5;
            const double change = std::max(excess * relax, -cut.multiplier);
            cut.multiplier += change;
            const double push = cut.sign * change;
            ij -= push, jk -= push, ik += push;
        }
    }

    // point = x + step * reduced gains, and the multipliers are held times the step.
    void recentre() {
        const double growth = std::min(1 + kGrowth * first_step_ / step_, last_step_ / step_);
        step_ *= growth;
        double dual = 0;
        for (Cut& cut : cuts_) {
            cut.multiplier *= growth;
            dual += cut.sign > 0 ? cut.multiplier : 0;
        }
        for_each_pair([&](std::size_t cell) {
            const double reduced = growth * (point_[cell] - x_[cell]);
            dual += std::max(reduced, 0.0);
            x_[cell] += kDamping * (clip(point_[cell]) - x_[cell]);
            point_[cell] = x_[cell] + reduced;
        });
        // A bound that stands still is a sign of oscillation, which better projections cure.
        if (dual / step_ < bound_ * (1 - 1e-9)) idle_ = 0;
        if (++idle_ % kPatience == 0) sweeps_ = std::min(sweeps_ + 1 + sweeps_ / 4, kMostSweeps);
        if (dual / step_ >= bound_) return;
        bound_ = dual / step_;
        best_.clear();
        for (const Cut& cut : cuts_) {
            if (cut.multiplier == 0) continue;
            best_.push_back({cut.triangle, cut.sign, cut.multiplier / step_});
        }
    }

    // Drops the idle rows and adds the violated ones. A scan that runs out of budget goes on in
    // the next call.
    void scan(Budget& budget) {
        for (; next_row_ < n_ && !budget.spent(); ++next_row_) {
            for_each_violated(x_.data(), n_, next_row_, 1e-9, [&](Triangle triangle, double sum) {
                worst_ = std::max(worst_, std::abs(sum - 0.5));
                if (found_.size() + cuts_.size() >= kMaxCuts) return;
                found_.push_back({triangle, std::int16_t(sum > 0.5 ? 1 : -1), 0});
            });
            budget.charge(0.5 * (n_ - next_row_) * (n_ - next_row_), kTrianglesPerSecond);
        }
        if (next_row_ < n_) return;

        // Shrinking x towards one half by the worst violation satisfies every row.
        double gain = 0;
        for_each_pair([&](std::size_t cell) {
            gain += gains_[cell] * (0.5 + (x_[cell] - 0.5) * 0.5 / worst_);
        });
        reached_ = std::max(reached_, gain);

        const auto idle = [](const Cut& cut) { return cut.multiplier == 0; };
        cuts_.erase(std::remove_if(cuts_.begin(), cuts_.end(), idle), cuts_.end());
        std::vector<Cut> merged;
        merged.reserve(cuts_.size() + found_.size());
        std::set_union(cuts_.begin(), cuts_.end(), found_.begin(), found_.end(),
                       std::back_inserter(merged),
                       [](const Cut& a, const Cut& b) { return key(a) < key(b); });
        cuts_.swap(merged);
        found_.clear();
        next_row_ = 0;
        worst_ = 0.5;
        debt_ = kSweepingPerScan * n_ * n_ * n_ / 6;
    }

    int n_;
    std::vector<double> gains_, x_, point_;
    double first_step_, last_step_, step_, bound_ = 0, reached_ = 0;
    std::vector<Cut> cuts_, found_, best_;
    double debt_ = 0;            // the work to spend on sweeps before the next scan
    int sweeps_ = 2, idle_ = 0;  // sweeps per projection; projections since the bound fell
    int next_row_ = 0;
    double worst_ = 0.5;
};

}  // namespace lop
