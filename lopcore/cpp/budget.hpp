// The limit on one call of a kernel: what is left of the caller's `Budget` in Python.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>

#include "parallel/workers.hpp"

namespace lop {

// What a second of counted work buys. These fix the results of runs that count rounds, so they are
// round figures, and not measurements of the machine in use.
constexpr double kRowsPerSecond = 4.5e8;     // of a block of a matrix, in the dense search
constexpr double kTrianglesPerSecond = 6e8;  // scanned by the LP
constexpr double kUpdatesPerSecond = 2e8;    // of a row of a node's LP, in the tree
constexpr double kLinksPerSecond = 4e7;      // arcs or nodes of a graph, visited

// Thrown out of a pass that has no result until it ends.
struct CutOff {};

// Counted work never throws, and without a limit in time no clock is read. So a call that is
// limited by work alone does the same on any load.
class Budget {
public:
    std::function<bool()> stop;  // whether the user has asked for the run to end
    double patience = 0.01;      // the work between two calls of it

    // All in seconds. It is spent after `work` or `time`, and a pass is abandoned after `cutoff`.
    explicit Budget(double work = HUGE_VAL, double time = HUGE_VAL, double cutoff = HUGE_VAL)
        : work_(work), time_(time), cutoff_(cutoff), start_(now()) {}

    void charge(double amount, double per_second) {
        used_ += amount / per_second, unpolled_ += amount / per_second;
    }
    double used() const { return used_; }
    bool spent() { return progress() >= 1; }

    // From 0 to 1.
    double progress() {
        if (work_ <= 0 || time_ <= 0 || stopped()) return 1;
        return std::min(1.0, std::max(used_ / work_, (now() - start_) / time_));
    }

    // A pass reports the links that it visits, free of charge. Short ones always finish.
    // In a loop of the workers, only the thread that called the kernel listens.
    void poll(double links) {
        if (Workers::helping) return;
        if ((unpolled_ += links * (1 / kLinksPerSecond)) < patience) return;
        if (stopped() || now() - start_ >= cutoff_) throw CutOff{};
    }

private:
    double now() const {
        if (std::isinf(time_)) return 0;
        const auto moment = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double>(moment).count();
    }

    bool stopped() {
        if (unpolled_ >= patience) unpolled_ = 0, stopped_ = stopped_ || (stop && stop());
        return stopped_;
    }

    double work_, time_, cutoff_, start_, used_ = 0, unpolled_ = 0;
    bool stopped_ = false;
};

}  // namespace lop
