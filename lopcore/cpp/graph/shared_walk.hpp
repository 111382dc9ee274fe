// One walk on every member of a team. All make the same reshuffles, and each sweeps its share.
#pragma once

#include "colours.hpp"
#include "walk.hpp"

namespace lop {

class SharedWalk {
public:
    // The graph must outlive it.
    SharedWalk(const Graph& graph, Nodes order, std::uint64_t seed)
        : walk_(graph, std::move(order), seed), classes_(colour_classes(graph, walk_.visits())) {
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
        const double excess = walk_.sweep(own, temperature, random);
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

private:
    static constexpr int kLeastShare = 100;

    Walk walk_;
    Groups classes_;
    int shared_;
};

}  // namespace lop
