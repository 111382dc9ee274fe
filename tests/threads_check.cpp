// Runs every parallel kernel alone and on four threads, and prints what each time gave.
#include <cstdio>

#include "arc_table.hpp"
#include "arcs.hpp"
#include "graph/anneal.hpp"
#include "graph/kernel.hpp"
#include "graph/parallel_walk.hpp"

using namespace lop;

void solve(const std::string& text) {
    ArcTable table({0, "", {0, 1, 2}});
    if (!table.add(text)) std::abort();
    Nodes tails(table.arcs), heads(table.arcs);
    const Node n = table.take_ends(tails.data(), heads.data()).labels.size();
    const Buffer<Weight> weights = table.take_weights<Weight>();
    const auto arcs = summed(n, table.arcs, tails.data(), heads.data(), weights.data(), false);
    const std::size_t m = arcs.tails.size();
    const Survey found = survey(m, arcs.tails.data(), arcs.heads.data(), arcs.weights.data());
    Budget endless;
    const Kernel kernel(
        std::make_shared<Graph>(net_graph(identity(n), m, arcs.tails.data(), arcs.heads.data(),
                                          arcs.weights.data(), endless)),
        5, endless);
    const Graph& graph = *kernel.graph();
    ParallelWalk walk(graph);
    walk.start(identity(graph.size()), 1);
    for (int sweep = 0; sweep < 3; ++sweep) walk.reshuffle(endless), walk.sweep(0.5, endless);
    std::printf("%llu %d %lld\n", static_cast<unsigned long long>(found.checksum), graph.size(),
                static_cast<long long>(backward_weight(graph, walk.order())));

    // A stop in the middle of each kind of pass.
    for (int polls = 0; polls < 40; polls += 3) {
        Budget stopping;
        stopping.patience = 2e-4, stopping.stop = [left = polls]() mutable { return --left < 0; };
        anneal(graph, walk, 0.5, 1, 1, stopping);
    }
}

int main() {
    constexpr int n = 25'000;
    Random random(1);
    std::string text;
    for (int arc = 0; arc < 5 * n; ++arc) {
        for (const int item : {random.below(n), random.below(n)})
            text += (item % 2 ? "a_long_label_" : "") + std::to_string(item) + " ";
        text += std::to_string(1 + random.below(3)) + "\n";
    }
    solve(text);
    Workers workers(4, 4);
    Workers::current = &workers;
    solve(text);
}
