// One walk on every member of a team. Each sweeps a share of the nodes, and one reshuffles them.
#pragma once

#include "colours.hpp"
#include "walk.hpp"

namespace lop {

class SharedWalk {
public:
    // The graph must outlive it.
    SharedWalk(const Graph& graph, Nodes order, std::uint64_t seed, Budget& budget)
        : graph_(graph),
          walk_(graph, std::move(order), seed),
          classes_(colour_classes(graph, walk_.visits(), budget)) {
        // A step costs an exchange, so the last and smallest classes are one, which no member
        // shares.
        shared_ = 0;
        while (shared_ < classes_.size() && classes_[shared_].size() >= graph.size() / kLeastShare)
            ++shared_;
        classes_.cuts.resize(shared_ + 1);
        classes_.end_group();
    }

    Walk& walk() { return walk_; }
    int steps() const { return classes_.size(); }

    // Moves a member's share of a step's nodes, and adds their new places.
    double sweep(int step, int member, int members, double temperature, std::uint64_t seed,
                 Nodes& places) {
        const Span<Node> all = classes_[step];
        const auto cut = [&](std::int64_t k) {
            return step == shared_ ? (k ? all.last : all.first)
                                   : all.first + all.size() * k / members;
        };
        const Span<Node> own{cut(member), cut(member + 1)};
        Random random(seed);
        const double excess = walk_.sweep(own, temperature, random, endless_);
        for (const Node v : own) places.push_back(walk_.place(v));
        return excess;
    }

    // Takes all members' places of a step, in their order. False if they cannot be that.
    bool put(int step, Span<std::int32_t> places) {
        const auto outside = [](std::int32_t place) { return place <= 0; };
        if (places.size() != classes_[step].size() ||
            std::any_of(places.first, places.last, outside))
            return false;
        for (const Node v : classes_[step]) walk_.place(v) = *places.first++;
        return true;
    }

    // A member's share of the first half of a reshuffle, and of the weight that points backward.
    Weight count_waits(int member, int members, bool mirrored, Nodes& waits) {
        const std::int64_t n = graph_.size();
        const Node first = n * member / members, last = n * (member + 1) / members;
        const Weight backward = walk_.count_waits(first, last, mirrored, endless_);
        for (Node g = first; g < last; ++g) waits.push_back(walk_.waits(walk_.visits()[g]));
        return backward;
    }

    // Takes all members' waits, in their order.
    void draw_order(Span<Node> waits, bool mirrored, Budget& budget) {
        if (waits.size() != graph_.size()) throw std::invalid_argument("expected every node");
        for (const Node v : walk_.visits()) walk_.waits(v) = *waits.first++;
        walk_.draw_order(mirrored, budget);
    }

    void put_order(Nodes order) {
        const auto outside = [&](Node v) { return v < 0 || v >= graph_.size(); };
        if (order.size() != walk_.order().size() ||
            std::any_of(order.begin(), order.end(), outside))
            throw std::invalid_argument("expected every node");
        walk_.stand_at(order);
    }

    // A member's share of the weight that points backward.
    Weight backward(int member, int members) {
        const std::int64_t n = graph_.size();
        Weight total = 0;
        for (Node v = n * member / members; v < n * (member + 1) / members; ++v) {
            for (const Link& link : graph_.leaving(v))
                total += link.weight & -Weight(walk_.place(link.node) < walk_.place(v));
        }
        return total;
    }

private:
    static constexpr int kLeastShare = 100;

    const Graph& graph_;
    Walk walk_;
    Groups classes_;
    int shared_;
    Budget endless_;  // a member's share must be whole
};

}  // namespace lop
