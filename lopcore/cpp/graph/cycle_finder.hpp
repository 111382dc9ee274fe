// Separation of the cycle rows: the lengths x of the arcs on any cycle must sum to at least 1.
#pragma once

#include <functional>

#include "groups.hpp"

namespace lop {

// Which cycles a search looks for. Searches that fail take the longest by far, and the last two
// limits are there to spare them.
struct Wanted {
    double limit;  // on a cycle's length
    // Arcs count this much more, and again for each cycle found through them, which keeps cycles
    // short and apart. A cycle of over 1 / toll arcs is missed.
    double toll;
    double ceiling;   // on an arc's length
    double patience;  // on the work for one cycle
};

// Arcs are numbered by their tails, in the graph's order. A cycle is a group of such numbers.
class CycleFinder {
public:
    // The graph must outlive it.
    explicit CycleFinder(const Graph& graph)
        : graph_(graph), first_(first_arcs(graph)), marks_(graph.size()) {}

    // Every cycle has an arc that points backward. Adds the shortest cycle through each such arc.
    // If the budget runs out, the next call goes on from there.
    void find(const double* x, Wanted wanted, Groups& cycles, Budget& budget) {
        gather(x, wanted, budget);
        budget.charge(graph_.work(), kLinksPerSecond);
        const auto resume = std::find_if(roots_.begin(), roots_.end(),
                                         [&](Node root) { return arcs_[root].number >= next_; });
        std::rotate(roots_.begin(), resume, roots_.end());
        Nodes cycle;
        for (const Node root : roots_) {
            next_ = arcs_[root].number + 1;
            if (close(root, wanted, cycle, budget)) {
                for (const Node arc : cycle) {
                    cycles.nodes.push_back(arcs_[arc].number);
                    for (int s : {0, 1})
                        sides_[s].steps[arcs_[arc].step[s]].length +=
                            static_cast<float>(wanted.toll);
                }
                cycles.end_group();
            }
            if (budget.spent()) break;
        }
    }

private:
    static constexpr float kFar = 1e9f;

    struct Arc {
        Node number, end[2], step[2];  // its tail and head, and where each has it
    };
    struct Step {
        Node to, arc;
        float length;
    };
    struct Mark {
        float distance[2]{kFar, kFar};
        Node arc[2];  // by which it was reached
    };
    using Entry = std::pair<float, Node>;

    // One of the two searches that meet halfway. Most arcs have only the toll, so most nodes are
    // reached in order of distance, and need no heap.
    struct Side {
        Nodes cuts, reached;
        std::vector<Step> steps;
        std::vector<Entry> queue, heap;
        std::size_t front, work;

        float nearest() const {
            return std::min(front < queue.size() ? queue[front].first : kFar,
                            heap.empty() ? kFar : heap[0].first);
        }

        Entry pop() {
            if (heap.empty() || (front < queue.size() && queue[front].first <= heap[0].first))
                return queue[front++];
            std::pop_heap(heap.begin(), heap.end(), std::greater<>());
            const Entry entry = heap.back();
            heap.pop_back();
            return entry;
        }

        void push(Entry entry, bool in_order) {
            (in_order ? queue : heap).push_back(entry);
            if (!in_order) std::push_heap(heap.begin(), heap.end(), std::greater<>());
        }
    };

    // Keeps the arcs under the ceiling that lie on a cycle of such arcs.
    void gather(const double* x, Wanted wanted, Budget& budget) {
        const Node n = graph_.size();
        const auto low = [&](Node v, int k) { return x[first_[v] + k] < wanted.ceiling; };
        Nodes component;
        strong_components(graph_, component, budget, low);
        arcs_.clear(), roots_.clear();
        for (Node v = 0; v < n; ++v) {
            if (v % kGrain == 0) budget.poll(graph_.work(kGrain));
            for (int k = 0; k < graph_.leaving(v).size(); ++k) {
                const Node head = graph_.leaving(v).first[k].node;
                if (component[v] != component[head] || !low(v, k)) continue;
                if (head < v) roots_.push_back(static_cast<Node>(arcs_.size()));
                arcs_.push_back({static_cast<Node>(first_[v] + k), {v, head}, {}});
            }
        }
        for (int s : {0, 1}) {
            Nodes& cuts = sides_[s].cuts;
            cuts.assign(n + 2, 0);
            for (const Arc& arc : arcs_) ++cuts[arc.end[s] + 2];
            std::partial_sum(cuts.begin(), cuts.end(), cuts.begin());
            sides_[s].steps.resize(arcs_.size());
            for (Node a = 0; a < static_cast<Node>(arcs_.size()); ++a) {
                if (a % kGrain == 0) budget.poll(kGrain);
                Arc& arc = arcs_[a];
                const float length = static_cast<float>(std::max(x[arc.number], 0.0) + wanted.toll);
                sides_[s].steps[arc.step[s] = cuts[arc.end[s] + 1]++] = {arc.end[!s], a, length};
            }
        }
    }

    void start(int s, Node v) {
        Side& side = sides_[s];
        for (const Node old : side.reached) marks_[old].distance[s] = kFar;
        side.reached = {v};
        side.queue = {{0.f, v}};
        side.heap.clear();
        side.front = side.work = 0;
        marks_[v].distance[s] = 0;
        marks_[v].arc[s] = -1;
    }

    // Dijkstra's algorithm, forward from the root's head and backward from its tail.
    bool close(Node root, Wanted wanted, Nodes& cycle, Budget& budget) {
        const float toll = static_cast<float>(wanted.toll);
        float best = static_cast<float>(wanted.limit) - sides_[0].steps[arcs_[root].step[0]].length;
        for (int s : {0, 1}) start(s, arcs_[root].end[!s]);
        Node meeting = -1;
        while (sides_[0].nearest() + sides_[1].nearest() < best) {
            const int s = sides_[1].work < sides_[0].work;
            Side& side = sides_[s];
            if (2 * side.work > wanted.patience) break;
            const auto [distance, v] = side.pop();
            if (distance > marks_[v].distance[s]) continue;
            side.work += 2 + side.cuts[v + 1] - side.cuts[v];
            for (const Step& step : Span<Step>{side.steps.data() + side.cuts[v],
                                               side.steps.data() + side.cuts[v + 1]}) {
                const float further = distance + step.length;
                Mark& mark = marks_[step.to];
                if (further >= best || further >= mark.distance[s]) continue;
                if (mark.distance[s] == kFar) side.reached.push_back(step.to);
                mark.distance[s] = further;
                mark.arc[s] = step.arc;
                side.push({further, step.to}, step.length == toll);
                if (further + mark.distance[!s] < best)
                    best = further + mark.distance[!s], meeting = step.to;
            }
        }
        budget.charge(static_cast<double>(sides_[0].work + sides_[1].work) / 2, kLinksPerSecond);
        if (meeting < 0) return false;
        cycle = {root};
        for (int s : {0, 1}) {
            for (Node v = meeting, arc; (arc = marks_[v].arc[s]) >= 0; v = arcs_[arc].end[s])
                cycle.push_back(arc);
        }
        // Rounding could let the two paths share an arc. They hold a cycle all the same.
        std::sort(cycle.begin(), cycle.end());
        cycle.erase(std::unique(cycle.begin(), cycle.end()), cycle.end());
        return true;
    }

    const Graph& graph_;
    std::vector<std::uint32_t> first_;
    std::vector<Mark> marks_;
    std::vector<Arc> arcs_;
    Nodes roots_;
    Side sides_[2];
    Node next_ = 0;
};

}  // namespace lop
