// The sweep and the reshuffle on all the workers. What they give does not depend on the schedule.
//
// A sweep moves one colour class at a time. A reshuffle gives each node a random duration, 1 / U^2
// for U uniform. A node's key is that plus the largest key among its forward predecessors, and the
// nodes are sorted by key. The heavy tail matters: one long duration carries all of a node's
// descendants with it, as a depth-first search does. Nodes with no predecessor start far apart,
// like the roots of such a search, without which circuits end with several percent more backward
// weight.
#pragma once

#include "colours.hpp"

namespace lop {

class ParallelWalk {
public:
    // The graph must outlive it.
    explicit ParallelWalk(const Graph& graph)
        : graph_(graph),
          place_(graph.size()),
          state_(graph.size()),
          node_bits_(32 - __builtin_clz(graph.size() | 1)) {}

    const Graph& graph() const { return graph_; }
    static int workers() { return Workers::count(); }

    void start(Nodes order, std::uint64_t seed) {
        order_ = std::move(order), random_ = Random(seed), mirrored_ = random_.bits() & 1;
        for_each_index(graph_.size(),
                       [&](Node g) { place_[order_[g]] = spaced(g, graph_.size()); });
    }

    // As of the last reshuffle.
    const Nodes& order() const { return order_; }

    // Returns the weight that pointed backward before: no more does after.
    Weight reshuffle(Budget& budget) {
        return (mirrored_ = !mirrored_) ? reshuffle<true>(budget) : reshuffle<false>(budget);
    }

    // Returns by how much the nodes are expected to miss their best gaps, in all.
    double sweep(double temperature, Budget& budget) {
        constexpr std::size_t kMoves = 64;
        if (!classes_.size()) classes_ = colour_classes(graph_, budget);
        const bool reversed = random_.bits() & 1;
        double excess = 0;
        for (Node c = 0; c < classes_.size(); ++c) {
            const Span<Node> all = classes_[reversed ? classes_.size() - 1 - c : c];
            const std::size_t size = all.size();
            const std::uint64_t seed = random_.bits();
            excess += sum_chunks(size, kMoves, [&](std::size_t first, std::size_t last) {
                budget.poll(graph_.work(last - first));
                Mover mover(graph_, place_.data(), temperature);
                Random random(Random(seed + first).bits());
                double own = 0;
                for (std::size_t g = first; g < last; ++g) {
                    if (g + 3 * kNodesAhead < size) {
                        graph_.prefetch_row(all.first[g + 3 * kNodesAhead]);
                        prefetch(graph_.links(all.first[g + kNodesAhead]));
                    }
                    own += mover.move(all.first[g], random);
                }
                return own;
            });
        }
        return excess;
    }

private:
    static constexpr auto kRelaxed = std::memory_order_relaxed;

    // `reach` has the key so far in its high bits, and in its low ones the predecessors that are
    // still to come, so an arc costs one locked instruction. Only the model of time reads `chain`,
    // the longest so far, and so a race may lose an update of it.
    struct State {
        std::atomic<std::uint64_t> reach;
        std::atomic<Node> chain;
        Place place;
    };

    std::uint64_t low_bits() const { return (std::uint64_t{1} << node_bits_) - 1; }

    // Sources spread over half of a key's range. The others are capped so that the sum of all,
    // which is about n * 2 / least, stays within the other half.
    std::uint64_t duration(std::uint64_t seed, Node v, bool source) const {
        if (source) return 1 + (Random(seed + v).bits() >> (node_bits_ + 1));
        const double least = 1.0 / (1 << std::min(16, 61 - 2 * node_bits_));
        const double u = std::max((Random(seed + v).bits() >> 11) * 0x1p-53, least);
        return static_cast<std::uint64_t>(1 / (u * u));
    }

    template <bool kMirrored>
    Weight reshuffle(Budget& budget) {
        const Node n = graph_.size();
        std::atomic<Weight> backward{0};
        Nodes sources = collect(n, kGrain, [&](Node first, Node last, Nodes& found) {
            budget.poll(graph_.work(last - first) / 2);
            backward += count_waits<kMirrored>(first, last, found);
        });
        const std::uint64_t seed = random_.bits();
        Dataflow::run(std::move(sources), [&](Nodes& queue, std::size_t first, std::size_t last) {
            budget.poll(graph_.work(last - first) / 2);
            return pass_keys_on<kMirrored>(queue, first, last, seed);
        });
        const auto keyed = [&](Node v) { return state_[v].reach.load(kRelaxed) | v; };
        const auto keys = sorted(n, keyed, [](std::uint64_t key) { return key; });
        for_each_index(n, [&](Node k) {
            const Node g = kMirrored ? n - 1 - k : k;
            place_[order_[g] = keys[k] & low_bits()] = spaced(g, n);
        });
        return std::abs(backward);
    }

    template <bool kMirrored>
    Weight count_waits(Node first, Node last, Nodes& sources) {
        Weight backward = 0;
        for (Node v = first; v < last; ++v) {
            if (v + kNodesAhead < last)
                prefetch(graph_.behind(v + kNodesAhead, kMirrored), place_.data());
            const Place own = place_[v];
            Node waits = 0;
            for (const Link& link : graph_.behind(v, kMirrored)) {
                const bool forward = kMirrored ? place_[link.node] > own : place_[link.node] < own;
                waits += forward;
                backward += link.weight & -Weight{!forward};
            }
            state_[v].reach.store(waits, kRelaxed);
            state_[v].chain.store(0, kRelaxed);
            state_[v].place = own;
            if (!waits) sources.push_back(v);
        }
        return backward;
    }

    // All that the nodes touch is fetched first, as a locked instruction waits for each miss.
    template <bool kMirrored>
    int pass_keys_on(Nodes& queue, std::size_t first, std::size_t last, std::uint64_t seed) {
        for (std::size_t g = last; g < std::min(2 * last - first, queue.size()); ++g)
            prefetch(graph_.ahead(queue[g], kMirrored));
        for (std::size_t g = first; g < last; ++g) {
            for (const Link& link : graph_.ahead(queue[g], kMirrored))
                __builtin_prefetch(&state_[link.node], 1);
        }
        const std::uint64_t low = low_bits();
        Node longest = 0;
        for (std::size_t g = first; g < last; ++g) {
            const Node v = queue[g], chain = state_[v].chain.load(kRelaxed) + 1;
            const Place place = state_[v].place;
            std::uint64_t key = state_[v].reach.load(kRelaxed);
            key += duration(seed, v, !key) << node_bits_;
            state_[v].reach.store(key, kRelaxed);
            longest = std::max(longest, chain);
            for (const Link& link : graph_.ahead(v, kMirrored)) {
                State& next = state_[link.node];
                if (kMirrored ? next.place >= place : next.place <= place) continue;
                next.chain.store(std::max(next.chain.load(kRelaxed), chain), kRelaxed);
                std::uint64_t before = next.reach.load(kRelaxed), after;
                do after = std::max(before, key | (before & low)) - 1;
                while (!next.reach.compare_exchange_weak(before, after));
                if (!(after & low)) queue.push_back(link.node), graph_.prefetch_row(link.node);
            }
        }
        return longest;
    }

    const Graph& graph_;
    Groups classes_;
    Nodes order_;
    Buffer<Place> place_;
    Buffer<State> state_;
    int node_bits_;
    bool mirrored_ = false;
    Random random_{0};
};

}  // namespace lop
