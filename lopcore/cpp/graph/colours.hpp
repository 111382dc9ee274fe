// Classes of nodes that are not neighbours, and so can move at once.
//
// Each node takes the first colour that none of its neighbours of higher priority has (Jones and
// Plassmann). Priorities are hashed, so chains of waiting are short, and the schedule has no say.
#pragma once

#include "../parallel/dataflow.hpp"
#include "groups.hpp"
#include "move.hpp"

namespace lop {

inline Groups colour_classes(const Graph& graph, Budget& budget) {
    struct State {
        std::atomic<Node> waits;
        Node colour, chain;
    };
    const auto priority = [](Node v) { return static_cast<std::uint32_t>(v) * 0x9e3779b1u; };
    const Node n = graph.size();
    const Buffer<State> state(n);
    Nodes sources = collect(n, kGrain, [&](Node first, Node last, Nodes& found) {
        for (Node v = first; v < last; ++v) {
            Node waits = 0;
            for (const Link& link : graph.links(v)) waits += priority(link.node) > priority(v);
            state[v].waits.store(waits, std::memory_order_relaxed);
            if (!waits) found.push_back(v);
        }
    });
    Dataflow::run(std::move(sources), [&](Nodes& queue, std::size_t first, std::size_t last) {
        budget.poll(graph.work(last - first));
        for (std::size_t g = first; g < last; ++g) prefetch(graph.links(queue[g]));
        std::vector<char> taken;
        Node longest = 0;
        for (std::size_t g = first; g < last; ++g) {
            const Node v = queue[g], degree = graph.links(v).size();
            taken.assign(degree + 2, false);
            Node chain = 0;
            for (const Link& link : graph.links(v)) {
                __builtin_prefetch(&state[link.node]);
                if (priority(link.node) < priority(v)) continue;
                taken[std::min(state[link.node].colour, degree + 1)] = true;
                chain = std::max(chain, state[link.node].chain);
            }
            state[v].colour = std::find(taken.begin(), taken.end(), false) - taken.begin();
            longest = std::max(longest, state[v].chain = chain + 1);
            for (const Link& link : graph.links(v)) {
                if (priority(link.node) < priority(v) && state[link.node].waits-- == 1)
                    queue.push_back(link.node), graph.prefetch_row(link.node);
            }
        }
        return longest;
    });
    // Within a class, blocks of nodes keep their order, which is that of their links in memory.
    constexpr int kBlockBits = 14, kNodeBits = 25, kClassBits = 6;
    const auto keyed = [&](Node v) {
        const std::uint64_t block =
            std::uint64_t(state[v].colour) << (kNodeBits - kBlockBits) | v >> kBlockBits;
        return (block << kClassBits | Mover::degree_class(graph, v)) << kNodeBits | v;
    };
    const auto keys = sorted(n, keyed, [](std::uint64_t key) { return key; });
    const auto colour = [&](Node g) {
        return keys[g] >> (2 * kNodeBits - kBlockBits + kClassBits);
    };
    Groups classes{Nodes(n)};
    for_each_index(n, [&](Node g) { classes.nodes[g] = keys[g] & ((1 << kNodeBits) - 1); });
    for (Node g = 1; g <= n; ++g) {
        if (g == n || colour(g) != colour(g - 1)) classes.cuts.push_back(g);
    }
    return classes;
}

}  // namespace lop
