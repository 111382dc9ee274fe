// The two steps of the sparse search on one thread: a sweep of moves, and a reshuffle.
//
// Moves of one node cannot shift a chain. A reshuffle draws a new topological order of the forward
// arcs, which shifts every chain at once, and costs nothing.
#pragma once

#include "groups.hpp"
#include "move.hpp"

namespace lop {

class Walk {
public:
    Walk(const Graph& graph, Nodes order, std::uint64_t seed)
        : graph_(graph),
          random_(seed),
          order_(std::move(order)),
          next_(graph.size()),
          stack_(graph.size() + 1),
          place_(graph.size()),
          waits_(graph.size()) {
        constexpr int kBlock = 4096, kClasses = Mover::kFew + 1;
        const Node n = graph.size();
        space_out();
        Nodes label(n);
        for (Node v = 0; v < n; ++v)
            label[v] = v / kBlock * kClasses + Mover::degree_class(graph, v);
        visits_ = Groups::by_label(identity(n), label, (n / kBlock + 1) * kClasses).nodes;
    }

    static int workers() { return 1; }

    // As of the last reshuffle.
    const Nodes& order() const { return order_; }

    // Draws a depth-first order of the forward arcs, from either end. Returns the weight that
    // pointed backward before: no more does after.
    Weight reshuffle(Budget& budget) {
        return random_.bits() & 1 ? reshuffle<true>(budget) : reshuffle<false>(budget);
    }

    // Every node moves once. Returns by how much they are expected to miss their best gaps, in all.
    double sweep(double temperature, Budget& budget) {
        Mover mover(graph_, place_.data(), temperature);
        const bool reversed = random_.bits() & 1;
        double excess = 0;
        for (Node g = 0, n = graph_.size(); g < n; ++g) {
            poll(g, budget);
            excess += mover.move(visits_[reversed ? n - 1 - g : g], random_);
        }
        return excess;
    }

private:
    void poll(Node g, Budget& budget) const {
        if (g % kGrain == 0) budget.poll(graph_.work(kGrain));
    }

    void space_out() {
        for (Node g = 0, n = graph_.size(); g < n; ++g) place_[order_[g]] = spaced(g, n);
    }

    template <bool kMirrored>
    Weight reshuffle(Budget& budget) {
        const auto precedes = [&](Node a, Node b) {
            return kMirrored ? place_[a] > place_[b] : place_[a] < place_[b];
        };
        const Node n = graph_.size();
        Weight backward = 0;
        Node top = 0;
        for (Node g = 0; g < n; ++g) {
            poll(g, budget);
            const Node v = visits_[g];
            Node waits = 0;
            for (const Link& link : graph_.links(v)) {
                const bool behind = (link.weight > 0) == kMirrored,
                           forward = precedes(link.node, v);
                waits += behind & forward;
                backward += link.weight & -Weight(behind & !forward);
            }
            if (!(waits_[v] = waits)) stack_[top++] = v;
        }
        shuffle_stack(0, top);
        for (Node g = 0; g < n; ++g) {
            poll(g, budget);
            const Node v = stack_[--top], first = top;
            next_[kMirrored ? n - 1 - g : g] = v;
            for (const Link& link : graph_.ahead(v, kMirrored)) {
                if (precedes(v, link.node) && !--waits_[link.node]) {
                    stack_[top++] = link.node;
                    __builtin_prefetch(graph_.ahead(link.node, kMirrored).first);
                }
            }
            shuffle_stack(first, top);
        }
        order_.swap(next_);
        space_out();
        return std::abs(backward);
    }

    void shuffle_stack(Node first, Node last) {
        for (Node k = last - first; k > 1; --k)
            std::swap(stack_[first + k - 1], stack_[first + random_.below(k)]);
    }

    const Graph& graph_;
    Random random_;
    Nodes order_, next_, stack_, visits_;
    Buffer<Place> place_;
    Buffer<Node> waits_;
};

}  // namespace lop
