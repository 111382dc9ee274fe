// A pass over a large graph can take seconds, so every one gives up when it is told to.
#pragma once

#include <functional>

#include "../common.hpp"

namespace lop {

struct OutOfTime {};

// While one lives, `poll` on its thread asks `expired` now and then, and throws if it says so.
class Cutoff {
public:
    explicit Cutoff(std::function<bool()> expired)
        : expired_(std::move(expired)), outer_(current_) {
        current_ = this;
    }
    Cutoff(const Cutoff&) = delete;
    ~Cutoff() { current_ = outer_; }

    // Passes over small graphs always finish.
    static void poll(std::size_t step) {
        if (step % 1024 == 1023 && current_) current_->check();
    }

private:
    static constexpr double kSecondsBetween = 0.005;

    void check() {
        if (!pause_.spent()) return;
        if (expired_()) throw OutOfTime{};
        pause_ = Effort(kSecondsBetween, HUGE_VAL);
    }

    static inline thread_local Cutoff* current_ = nullptr;
    std::function<bool()> expired_;
    Cutoff* outer_;
    Effort pause_{kSecondsBetween, HUGE_VAL};
};

}  // namespace lop
