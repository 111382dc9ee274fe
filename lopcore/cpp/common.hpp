// Types that every part of the core shares.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace lop {

// Sixteen bits keep orderings small, and let positions share a lane with the narrowest weights.
using Item = std::int16_t;
using Order = std::vector<Item>;
constexpr int kMaxItems = 32000;

// The sum of D = C - C.T above the diagonal: twice an ordering's value, less a constant.
using Score = std::int64_t;

// Some items of the caller's row-major matrix, renumbered from 0.
struct Submatrix {
    const std::int64_t* weights;
    std::size_t stride;
    Order items;

    int size() const { return static_cast<int>(items.size()); }

    // What `i` before `j` earns over `j` before `i`.
    std::int64_t operator()(int i, int j) const {
        return weights[items[i] * stride + items[j]] - weights[items[j] * stride + items[i]];
    }
};

// A limit on one call, in seconds, in units of work, or both. Either may be infinite.
class Effort {
public:
    Effort(double seconds, double work) : seconds_(seconds), work_(work) {}

    void charge(double work) { used_ += work; }

    double used() const { return used_; }

    double fraction() const {
        if (seconds_ <= 0 || work_ <= 0) return 1;
        const std::chrono::duration<double> elapsed = Clock::now() - start_;
        return std::min(1.0, std::max(elapsed.count() / seconds_, used_ / work_));
    }

    bool spent() const { return fraction() >= 1; }

private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start_ = Clock::now();
    double seconds_, work_, used_ = 0;
};

}  // namespace lop
