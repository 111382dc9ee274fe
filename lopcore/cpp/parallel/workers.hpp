// A pool of threads for the loops of one run, and a model of how long they would take on more
// cores.
//
// Loops are cut into chunks of a fixed size, so no result depends on the number of threads. The
// pool has no more threads than there are cores. It times the chunks, and lays them out on as many
// workers as were asked for: that is the loop's critical path.
#pragma once

#include <time.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <queue>
#include <thread>
#include <utility>
#include <vector>

namespace lop {

inline double cpu_seconds() {
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

// Waits for `ready`, which changes only under the lock. Waking takes longer than most waits within
// a sweep, so it first yields for a while, which leaves the core to any process that needs it.
template <class Ready>
void await(std::mutex& mutex, std::condition_variable& changed, Ready ready) {
    constexpr int kYields = 200;
    for (int turn = 0; turn < kYields; ++turn) {
        if (ready()) return;
        std::this_thread::yield();
    }
    std::unique_lock lock(mutex);
    changed.wait(lock, ready);
}

class Workers {
public:
    // The pool that this thread's loops use. There is none inside a loop, so nested ones are
    // serial.
    static inline thread_local Workers* current = nullptr;
    // Whether this thread is a pool's own, and not one that called a kernel.
    static inline thread_local bool helping = false;
    // What to add to this thread's CPU time to get its critical path.
    static inline thread_local double correction = 0;

    Workers(int size, int threads) : size_(size) {
        try {
            while (static_cast<int>(helpers_.size()) + 1 < threads)
                helpers_.emplace_back([this] { help(); });
        } catch (const std::system_error&) {
            // A limit on threads or memory only makes the pool smaller.
        }
    }

    ~Workers() {
        publish(nullptr);
        for (std::thread& helper : helpers_) helper.join();
    }

    static int count() { return current ? current->size_ : 1; }
    int threads() const { return static_cast<int>(helpers_.size()) + 1; }

    // Every thread calls `job`. Then `span` says how long it would have taken all the workers.
    // The first exception is thrown again here.
    template <class Span>
    void run(const std::function<void()>& job, Span span) {
        const double began = cpu_seconds();
        current = nullptr, busy_ = threads();
        publish(&job);
        take_part(job);
        await(mutex_, finished_, [&] { return busy_ == 0; });
        current = this;
        if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
        const double path = span() + kBarrierSeconds * std::ceil(std::log2(size_));
        correction += path - (cpu_seconds() - began);
    }

    // When tasks of these lengths end, if each goes to the first worker that is free.
    double makespan(const std::vector<double>& seconds) const {
        std::priority_queue<double, std::vector<double>, std::greater<>> free;
        double last = 0;
        for (double end : seconds) {
            if (static_cast<int>(free.size()) == size_) end += free.top(), free.pop();
            free.push(end);
            last = std::max(last, end);
        }
        return last;
    }

private:
    static constexpr double kBarrierSeconds = 5e-6;  // for each level of a tree of the workers

    void publish(const std::function<void()>* job) {
        const std::lock_guard lock(mutex_);
        job_ = job, ++turn_;
        published_.notify_all();
    }

    void help() {
        helping = true;
        for (unsigned seen = 0;; ++seen) {
            await(mutex_, published_, [&] { return turn_ != seen; });
            if (!job_) return;
            take_part(*job_);
        }
    }

    void take_part(const std::function<void()>& job) {
        std::exception_ptr error;
        try {
            job();
        } catch (...) {
            error = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        if (!error_) error_ = error;
        if (--busy_ == 0) finished_.notify_all();
    }

    int size_;
    std::vector<std::thread> helpers_;
    std::mutex mutex_;
    std::condition_variable published_, finished_;
    const std::function<void()>* job_ = nullptr;
    std::atomic<unsigned> turn_{0};
    std::atomic<int> busy_{0};
    std::exception_ptr error_;
};

inline void for_each_task(std::size_t tasks, const std::function<void(std::size_t)>& task) {
    Workers* const workers = Workers::current;
    if (!workers || tasks < 2) {
        for (std::size_t t = 0; t < tasks; ++t) task(t);
        return;
    }
    // Enough batches that the last ones leave workers idle for a few percent of the time.
    const std::size_t batch = 1 + tasks / (32 * Workers::count());
    std::vector<double> seconds((tasks + batch - 1) / batch);
    std::atomic<std::size_t> next{0};
    const auto job = [&] {
        double began = cpu_seconds();
        try {
            for (std::size_t b; (b = next++) < seconds.size();) {
                for (std::size_t t = b * batch; t < std::min(tasks, (b + 1) * batch); ++t) task(t);
                const double ended = cpu_seconds();
                seconds[b] = ended - std::exchange(began, ended);
            }
        } catch (...) {
            next = seconds.size();
            throw;
        }
    };
    workers->run(job, [&] { return workers->makespan(seconds); });
}

inline std::size_t chunks(std::size_t n, std::size_t grain) { return (n + grain - 1) / grain; }

// Calls body(first, last) for each chunk of `grain` out of `n`.
template <class Body>
void for_each_chunk(std::size_t n, std::size_t grain, Body body) {
    for_each_task(chunks(n, grain),
                  [&](std::size_t c) { body(c * grain, std::min(n, (c + 1) * grain)); });
}

// For a body that takes nanoseconds.
template <class Body>
void for_each_index(std::size_t n, Body body) {
    for_each_chunk(n, 4096, [&](std::size_t first, std::size_t last) {
        for (std::size_t i = first; i < last; ++i) body(i);
    });
}

// The sum of body(first, last) over the chunks, in their order, so that reals round alike.
template <class Body>
auto sum_chunks(std::size_t n, std::size_t grain, Body body) {
    std::vector<decltype(body(n, n))> sums(chunks(n, grain));
    for_each_chunk(n, grain, [&](std::size_t a, std::size_t b) { sums[a / grain] = body(a, b); });
    decltype(body(n, n)) total{};
    for (const auto& sum : sums) total += sum;
    return total;
}

}  // namespace lop
