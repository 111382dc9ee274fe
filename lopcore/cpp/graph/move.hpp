// The move of the sparse search: a node draws one of the gaps between its neighbours.
//
// A node has a place on a fine scale, and only its neighbours' places matter to it. So nodes that
// are not neighbours can move at the same time.
#pragma once

#include <cstring>

#include "../random.hpp"
#include "graph.hpp"

namespace lop {

using Place = std::int32_t;
constexpr Place kLastPlace = 0x7fffffff;

// Places that are evenly spaced leave the most space for moves.
inline Place spaced(Node position, Node n) { return (position + 1) * (kLastPlace / (n + 1)); }

class Mover {
public:
    Mover(const Graph& graph, Place* places, double temperature)
        : graph_(graph),
          place_(places),
          sharpness_(static_cast<float>(1.442695 / std::max(temperature, 1e-3))) {}

    // A gap's odds are its length * exp(gain / temperature). Returns by how much the node is
    // expected to miss its best gap.
    float move(Node v, Random& random) {
        const Span<Link> links = graph_.links(v);
        const int degree = links.size();
        if (degree <= kFew) {
            Stop stops[kFew + 2];
            float odds[kFew + 1];
            sort_few(links, stops + 1);
            return draw(v, degree, stops, odds, random);
        }
        stops_.resize(2 * degree + 2), odds_.resize(degree + 1);
        for (int k = 0; k < degree; ++k)
            stops_[k + 1] = {place_[links.first[k].node], links.first[k].weight};
        const auto place = [](const Stop& stop) { return std::uint64_t(stop.place); };
        sort_by_key(&stops_[1], &stops_[degree + 2], degree, place);
        return draw(v, degree, stops_.data(), odds_.data(), random);
    }

    // Visiting nodes in runs of one class of degree keeps the loops' branches predictable.
    static constexpr int kFew = 32;
    static int degree_class(const Graph& graph, Node v) {
        return std::min(graph.links(v).size(), kFew);
    }

private:
    struct Stop {
        Place place;
        Weight weight;
    };

    // Counting the earlier ones has no branch to mispredict.
    void sort_few(Span<Link> links, Stop* stops) const {
        using Four = Place __attribute__((vector_size(16)));
        const int degree = links.size();
        Four earlier[kFew / 4];
        Place places[kFew + 4];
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

    // The neighbours are stops 1 to `degree`, by place.
    float draw(Node v, int degree, Stop* stops, float* sums, Random& random) {
        stops[0] = {0, 0}, stops[degree + 1].place = kLastPlace;
        // From here on, a stop's weight is the cost of the gap after it.
        Weight cost = 0, least = 0;
        for (int k = 1; k <= degree; ++k)
            least = std::min(least, stops[k].weight = cost += stops[k].weight);
        float total = 0, excess = 0;
        for (int k = 0; k <= degree; ++k) {
            const Place length = std::max(stops[k + 1].place - stops[k].place - 1, 0);
            const float loss = stops[k].weight - least,
                        odds = length * power_of_two(-loss * sharpness_);
            sums[k] = total += odds;
            excess += odds * loss;
        }
        const std::uint64_t bits = random.bits();
        const float drawn = total * (static_cast<std::int32_t>(bits & 0x7fffff) * 0x1p-23f);
        int gap = 0;
        for (int k = 0; k < degree; ++k) gap += sums[k] <= drawn;
        const Place length = stops[gap + 1].place - stops[gap].place - 1;
        if (length <= 0 || total < 1e-20f) return 0;
        place_[v] = stops[gap].place + 1 + ((bits >> 32) * length >> 32);
        return excess / total;
    }

    const Graph& graph_;
    Place* place_;
    float sharpness_;
    std::vector<Stop> stops_;
    std::vector<float> odds_;
};

}  // namespace lop
