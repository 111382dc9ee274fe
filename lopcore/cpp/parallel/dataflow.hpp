// Visiting the nodes of an acyclic graph on all the workers, each after those that it waits for.
//
// A thread works through its own queue, and puts the nodes that it releases at the back. While
// another is idle, it gives half away. No node is ready while a thread waits, so by Graham's bound
// the whole takes no longer than an even share of the work, and then the longest chain.
#pragma once

#include <cstdint>

#include "workers.hpp"

namespace lop {

class Dataflow {
public:
    using Queue = std::vector<std::int32_t>;

    // visit(queue, first, last) visits those of the queue's nodes, and appends the nodes that it
    // releases. It returns the most nodes on a chain that ends in one of them.
    using Visit = std::function<int(Queue&, std::size_t, std::size_t)>;

    static void run(Queue sources, const Visit& visit) {
        Dataflow flow(std::move(sources));
        if (!Workers::current) return flow.work(visit);
        flow.threads_ = Workers::current->threads();
        Workers::current->run([&] { flow.work(visit); }, [&] { return flow.span(); });
    }

private:
    static constexpr std::size_t kStep = 16, kMostTaken = 1024;
    static constexpr double kHandOverSeconds = 1e-6;  // as if each link of a chain changed threads

    explicit Dataflow(Queue sources) : pool_(std::move(sources)), pooled_(pool_.size()) {}

    double span() const {
        const double each = seconds_ / std::max<std::size_t>(visited_, 1);
        return seconds_ / Workers::count() + chain_ * (each + kHandOverSeconds);
    }

    void work(const Visit& visit) {
        double seconds = 0;
        std::size_t visited = 0;
        int chain = 0;
        try {
            for (Queue queue; take(queue); queue.clear()) {
                seconds -= cpu_seconds();
                for (std::size_t at = 0; at < queue.size() && !ended_;) {
                    const std::size_t last = std::min(at + kStep, queue.size());
                    chain = std::max(chain, visit(queue, at, last));
                    visited += last - std::exchange(at, last);
                    if (idle_ && !pooled_) give(queue, at);
                }
                seconds += cpu_seconds();
            }
        } catch (...) {
            const std::lock_guard lock(mutex_);
            ended_ = true;
            changed_.notify_all();
            throw;
        }
        const std::lock_guard lock(mutex_);
        seconds_ += seconds, visited_ += visited, chain_ = std::max(chain_, chain);
    }

    void give(Queue& queue, std::size_t at) {
        const std::size_t count = (queue.size() - at) / 2;
        if (!count) return;
        const std::lock_guard lock(mutex_);
        pool_.insert(pool_.end(), queue.end() - count, queue.end());
        queue.resize(queue.size() - count);
        pooled_ = pool_.size();
        changed_.notify_all();
    }

    // False once every thread is idle.
    bool take(Queue& queue) {
        std::unique_lock lock(mutex_);
        for (++idle_; pool_.empty() && !ended_;) {
            if (idle_ == threads_) ended_ = true, changed_.notify_all();
            lock.unlock();
            await(mutex_, changed_, [&] { return pooled_ || ended_; });
            lock.lock();
        }
        if (ended_) return false;
        const std::size_t count = std::min(kMostTaken, chunks(pool_.size(), idle_--));
        queue.assign(pool_.end() - count, pool_.end());
        pool_.resize(pooled_ = pool_.size() - count);
        return true;
    }

    Queue pool_;
    std::mutex mutex_;
    std::condition_variable changed_;
    alignas(64) std::atomic<std::size_t> pooled_;
    std::atomic<int> idle_{0};
    std::atomic<bool> ended_{false};
    int threads_ = 1, chain_ = 0;
    std::size_t visited_ = 0;
    double seconds_ = 0;
};

// What each(first, last, found) appends for its chunk, in the order of the chunks.
template <class Each>
Dataflow::Queue collect(std::size_t n, std::size_t grain, Each each) {
    std::vector<Dataflow::Queue> found(chunks(n, grain));
    for_each_chunk(n, grain, [&](std::size_t first, std::size_t last) {
        Dataflow::Queue own;
        each(first, last, own);
        found[first / grain] = std::move(own);
    });
    Dataflow::Queue all;
    for (const Dataflow::Queue& some : found) all.insert(all.end(), some.begin(), some.end());
    return all;
}

}  // namespace lop
