// The two steps of the sparse search: a sweep of moves, and a reshuffle among equal orderings.
//
// A node has a position on a fine scale, and only its neighbours' positions matter to it. Moves of
// one node cannot shift a chain, but a reshuffle shifts every chain at once, and costs nothing.
#pragma once

#include <cstring>
#include <stdexcept>

#include "../random.hpp"
#include "groups.hpp"

namespace lop {

class Walk {
public:
    Walk(const Graph& graph, Nodes order, std::uint64_t seed)
        : graph_(graph),
          random_(seed),
          order_(std::move(order)),
          next_(graph.size()),
          place_(graph.size()),
          waits_(graph.size()),
          stack_(graph.size() + 1),
          step_(kEnd / (graph.size() + 1)) {
        const Node n = graph.size();
        space_out();
        // Runs of equal degree keep the loops' branches predictable.
        Nodes label(n);
        int most = 0;
        for (Node v = 0; v < n; ++v) {
            most = std::max(most, graph.links(v).size());
            label[v] = v / kBlock * (kFew + 1) + std::min(graph.links(v).size(), kFew);
        }
        visits_ = Groups::by_label(identity(n), label, (n / kBlock + 1) * (kFew + 1)).nodes;
        stops_.resize(most + 2);
        odds_.resize(most + 1);
    }

    // As of the last reshuffle.
    const Nodes& order() const { return order_; }

    // Draws a depth-first order of the forward arcs, from either end. Returns the weight that
    // pointed backward before: no more does after.
    Weight reshuffle(Budget& budget) {
        const bool mirrored = random_.bits() & 1;
        const Weight backward = count_waits(0, graph_.size(), mirrored, budget);
        draw_order(mirrored, budget);
        return backward;
    }

    // The first half of a reshuffle, for the nodes from `first` to `last`: how many each waits for.
    Weight count_waits(Node first, Node last, bool mirrored, Budget& budget) {
        return mirrored ? count_from<true>(first, last, budget)
                        : count_from<false>(first, last, budget);
    }

    // The second half, which cannot be shared.
    void draw_order(bool mirrored, Budget& budget) {
        mirrored ? draw_from<true>(budget) : draw_from<false>(budget);
        stand_at(next_);
    }

    // It takes the contents of `order`.
    void stand_at(Nodes& order) {
        order_.swap(order);
        space_out();
    }

    // Each node draws one of the gaps between its neighbours, by length * exp(gain / temperature).
    // Returns by how much they are expected to miss their best gaps, in all.
    double sweep(double temperature, Budget& budget) {
        const Span<Node> all{visits_.data(), visits_.data() + visits_.size()};
        return sweep(all, temperature, random_, budget);
    }

    double sweep(Span<Node> nodes, double temperature, Random& random, Budget& budget) {
        const float sharpness = static_cast<float>(1.442695 / std::max(temperature, 1e-3));
        const bool reversed = random.bits() & 1;
        double excess = 0;
        for (Node g = 0, n = nodes.size(); g < n; ++g) {
            const Node v = nodes.first[reversed ? n - 1 - g : g];
            budget.poll(1 + graph_.links(v).size());
            excess += move(v, sharpness, random);
        }
        return excess;
    }

    const Nodes& visits() const { return visits_; }
    std::int32_t& place(Node v) { return place_[v]; }
    Node& waits(Node v) { return waits_[v]; }

private:
    static constexpr std::int32_t kEnd = 0x7fffffff;
    static constexpr int kFew = 32, kBlock = 4096;

    struct Stop {
        std::int32_t place;
        Weight weight;
    };

    void space_out() {
        for (Node g = 0; g < graph_.size(); ++g) place_[order_[g]] = (g + 1) * step_;
    }

    template <bool kMirrored>
    bool precedes(Node a, Node b) const {
        return kMirrored ? place_[a] > place_[b] : place_[a] < place_[b];
    }

    template <bool kMirrored>
    Weight count_from(Node first, Node last, Budget& budget) {
        Weight backward = 0;
        for (Node g = first; g < last; ++g) {
            const Node v = visits_[g];
            budget.poll(1 + graph_.links(v).size());
            Node waits = 0;
            for (const Link& link : graph_.links(v)) {
                const bool behind = (link.weight > 0) == kMirrored,
                           forward = precedes<kMirrored>(link.node, v);
                waits += behind & forward;
                backward += link.weight & -Weight(behind & !forward);
            }
            waits_[v] = waits;
        }
        return std::abs(backward);
    }

    template <bool kMirrored>
    void draw_from(Budget& budget) {
        const Node n = graph_.size();
        Node top = 0;
        for (const Node v : visits_) {
            if (!waits_[v]) stack_[top++] = v;
        }
        for (Node g = top; g > 1; --g) std::swap(stack_[g - 1], stack_[random_.below(g)]);
        for (Node g = 0; g < n; ++g) {
            if (!top) throw std::invalid_argument("the waits do not fit the places");
            const Node v = stack_[--top], first = top;
            budget.poll(1 + graph_.links(v).size());
            next_[kMirrored ? n - 1 - g : g] = v;
            for (const Link& link : graph_.ahead(v, kMirrored)) {
                if (precedes<kMirrored>(v, link.node) && !--waits_[link.node]) {
                    stack_[top++] = link.node;
                    __builtin_prefetch(graph_.ahead(link.node, kMirrored).first);
                }
            }
            for (Node k = top - first; k > 1; --k)
                std::swap(stack_[first + k - 1], stack_[first + random_.below(k)]);
        }
    }

    void sort_neighbours(Span<Link> links) {
        const int degree = links.size();
        Stop* const stops = stops_.data() + 1;
        if (degree > kFew) {
            for (int k = 0; k < degree; ++k)
                stops[k] = {place_[links.first[k].node], links.first[k].weight};
            std::sort(stops, stops + degree,
                      [](const Stop& a, const Stop& b) { return a.place < b.place; });
            return;
        }
        // Counting the earlier ones has no branch to mispredict.
        using Four = std::int32_t __attribute__((vector_size(16)));
        Four earlier[kFew / 4];
        std::int32_t places[kFew + 4];
        for (int k = 0; k < degree; ++k) places[k] = place_[links.first[k].node];
        for (int k = 0; k < 4; ++k) places[degree + k] = 0;
        std::uint64_t taken = 0;
        for (int q = 0; 4 * q < degree; ++q) {
            const Four own{places[4 * q], places[4 * q + 1], places[4 * q + 2], places[4 * q + 3]};
            Four count{};
            for (int k = 0; k < degree; ++k) count -= places[k] < own;
            earlier[q] = count;
        }
        for (int k = 0; k < degree; ++k) {
            // Neighbours of one node may share a place, and then take the next free slots.
            const int rank = earlier[k / 4][k % 4], slot = rank + __builtin_ctzll(~taken >> rank);
            taken |= std::uint64_t{1} << slot;
            stops[slot] = {places[k], links.first[k].weight};
        }
    }

    // About 2^x for x <= 0, and 0 far below. The library's own differs between processors.
    static float power_of_two(float x) {
        const std::int32_t bits =
            static_cast<std::int32_t>(std::max(x, -100.f) * 0x1p23f) + (127 << 23);
        float power;
        std::memcpy(&power, &bits, sizeof power);
        return power;
    }

    float move(Node v, float sharpness, Random& random) {
        const Span<Link> links = graph_.links(v);
        const int degree = links.size();
        sort_neighbours(links);
        Stop* const stops = stops_.data();
        stops[degree + 1].place = kEnd;
        // From here on, a stop's weight is the cost of the gap after it.
        Weight cost = 0, least = 0;
        for (int k = 1; k <= degree; ++k)
            least = std::min(least, stops[k].weight = cost += stops[k].weight);
        float total = 0, excess = 0;
        for (int k = 0; k <= degree; ++k) {
            const std::int32_t length = std::max(stops[k + 1].place - stops[k].place - 1, 0);
            const float loss = stops[k].weight - least,
                        odds = length * power_of_two(-loss * sharpness);
            odds_[k] = total += odds;
            excess += odds * loss;
        }
        const std::uint64_t bits = random.bits();
        const float drawn = total * (static_cast<std::int32_t>(bits & 0x7fffff) * 0x1p-23f);
        int gap = 0;
        for (int k = 0; k < degree; ++k) gap += odds_[k] <= drawn;
        const std::int32_t length = stops[gap + 1].place - stops[gap].place - 1;
        if (length <= 0 || total < 1e-20f) return 0;
        place_[v] = stops[gap].place + 1 + ((bits >> 32) * length >> 32);
        return excess / total;
    }

    const Graph& graph_;
    Random random_;
    Nodes order_, next_, place_, waits_, stack_, visits_;
    std::int32_t step_;
    std::vector<Stop> stops_;
    std::vector<float> odds_;
};

}  // namespace lop
