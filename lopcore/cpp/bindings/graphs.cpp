// Sparse graphs. A call that takes a budget raises TimeoutError if that cuts a pass off.
#include "../graph/anneal.hpp"
#include "../graph/descent.hpp"
#include "../graph/kernel.hpp"
#include "../graph/packing.hpp"
#include "../graph/rounding.hpp"
#include "../graph/parallel_walk.hpp"
#include "../graph/walk.hpp"
#include "arrays.hpp"

namespace lop {
namespace {

Nodes ordering(const Graph& graph, const Array& order) {
    return permutation<Nodes>(order, graph.size());
}

const double* lengths(const Reals& x, std::size_t arcs) {
    require(static_cast<std::size_t>(x.size()) == arcs, "a length for each arc");
    return x.data();
}

std::vector<std::vector<std::size_t>> to_lists(const Groups& cycles) {
    std::vector<std::vector<std::size_t>> all;
    for (Node c = 0; c < cycles.size(); ++c) all.emplace_back(cycles[c].begin(), cycles[c].end());
    return all;
}

void check_ends(const Ends& tails, const Ends& heads, const Array& weights, std::size_t n) {
    require(n <= kMaxNodes && std::size_t(weights.size()) <= kMaxArcs, "a graph within the limits");
    for (const Ends* ends : {&tails, &heads}) {
        require(ends->size() == weights.size(), "two ends for each weight");
        for_each_chunk(ends->size(), 1 << 15, [&](std::size_t first, std::size_t last) {
            std::uint32_t most = 0;
            for (std::size_t a = first; a < last; ++a)
                most = std::max<std::uint32_t>(most, ends->data()[a]);
            require(most < n, "ends that are nodes");
        });
    }
}

Graph from_arcs(const Ends& tails, const Ends& heads, const Array& weights, const Array& order,
                Budget& budget) {
    const py::gil_scoped_release release;
    check_ends(tails, heads, weights, order.size());
    const Nodes nodes = permutation<Nodes>(order, order.size());
    return net_graph(nodes, weights.size(), tails.data(), heads.data(), weights.data(), budget);
}

Weight arcs_value(const Ends& tails, const Ends& heads, const Array& weights, const Array& order) {
    check_ends(tails, heads, weights, order.size());
    const Buffer<Node> position = positions(permutation<Nodes>(order, order.size()));
    const Node *tail = tails.data(), *head = heads.data();
    const Weight* weight = weights.data();
    return sum_chunks(weights.size(), 8192, [&](std::size_t first, std::size_t last) {
        Weight total = 0;
        for (std::size_t a = first; a < last; ++a) {
            if (a + kArcsAhead < last) __builtin_prefetch(&position[head[a + kArcsAhead]]);
            total += weight[a] & -Weight{position[tail[a]] < position[head[a]]};
        }
        return total;
    });
}

auto to_arcs(const Graph& graph) {
    Nodes tails, heads;
    std::vector<Weight> weights;
    for (Node v = 0; v < graph.size(); ++v) {
        for (const Link link : graph.leaving(v))
            tails.push_back(v), heads.push_back(link.node), weights.push_back(Weight{link.weight});
    }
    return std::tuple{tails, heads, weights};
}

Graph part(const Graph& graph, const Array& items, Budget& budget) {
    return contract(graph, Groups::singles(distinct<Nodes>(items, graph.size())), budget);
}

Graph span(const Graph& graph, Node first, Node last) {
    require(0 <= first && first <= last && last <= graph.size(), "a span of the nodes");
    return span_of(graph, first, last);
}

Weight backward(const Graph& graph, const std::optional<Array>& order) {
    return backward_weight(graph, order ? ordering(graph, *order) : identity(graph.size()));
}

Nodes reshuffle(const Graph& graph, const Array& order, std::uint64_t seed, Budget& budget) {
    budget.charge(graph.work(), kLinksPerSecond * Workers::count());
    const auto once = [&](auto& walk) { return walk.reshuffle(budget), walk.order(); };
    if (Workers::count() == 1) {
        Walk walk(graph, ordering(graph, order), seed);
        return once(walk);
    }
    ParallelWalk walk(graph);
    walk.start(ordering(graph, order), seed);
    return once(walk);
}

auto annealed(const Graph& graph, const Array& order, double temperature, double first, double last,
              std::uint64_t seed, Budget& budget) {
    require(temperature >= 0 && first > 0 && last > 0, "a positive heat");
    Walk walk(graph, ordering(graph, order), seed);
    return anneal(graph, walk, temperature, first, last, budget);
}

auto annealed_by_all(ParallelWalk& walk, const Array& order, double temperature, double first,
                     double last, std::uint64_t seed, Budget& budget) {
    require(temperature >= 0 && first > 0 && last > 0, "a positive heat");
    walk.start(ordering(walk.graph(), order), seed);
    return anneal(walk.graph(), walk, temperature, first, last, budget);
}

Nodes descended(const Graph& graph, const Array& order) {
    return descend(graph, ordering(graph, order));
}

Nodes rounded(const Graph& graph, const Reals& x, Budget& budget) {
    return round_lengths(graph, lengths(x, graph.arcs()), budget);
}

auto violated(Packing& packing, const Reals& x, double longest, double toll, Budget& budget) {
    Groups cycles;
    const Wanted wanted{longest, toll, longest, HUGE_VAL};
    packing.finder().find(lengths(x, packing.solution().size()), wanted, cycles, budget);
    return to_lists(cycles);
}

Nodes arc_cuts(const Kernel& kernel) {
    const std::vector<std::uint32_t> first = first_arcs(*kernel.graph());
    Nodes cuts;
    for (const Node v : kernel.cuts()) cuts.push_back(first[v]);
    return cuts;
}

}  // namespace

void bind_graphs(py::module_& module) {
    module.attr("MAX_NODES") = kMaxNodes;
    module.attr("MAX_ARCS") = kMaxArcs;
    py::register_local_exception_translator([](std::exception_ptr error) {
        try {
            std::rethrow_exception(error);
        } catch (const CutOff&) {
            PyErr_SetNone(PyExc_TimeoutError);
        }
    });
    const py::arg_v budget = "budget"_a = py::none();
    py::class_<Graph, std::shared_ptr<Graph>>(module, "Graph")
        .def(py::init(&from_arcs), "tails"_a, "heads"_a, "weights"_a, "order"_a, budget)
        .def_property_readonly("n", &Graph::size)
        .def_property_readonly("m", &Graph::arcs)
        .def_property_readonly("sweep_seconds", &Graph::sweep_seconds)
        .def_property_readonly("total", &Graph::total)
        .def("arcs", &to_arcs)
        .def("part", &part, "items"_a, budget, NoGil())
        .def("span", &span, NoGil())
        .def("backward", &backward, "order"_a = py::none(), NoGil())
        .def("reshuffle", &reshuffle, "order"_a, "seed"_a, budget, NoGil())
        .def("anneal", &annealed, NoGil())
        .def("descend", &descended, NoGil())
        .def("rounded", &rounded, "x"_a, budget, NoGil());
    py::class_<Kernel>(module, "Kernel")
        .def(py::init([](const std::shared_ptr<Graph>& graph, int subsets, Budget& budget) {
                 require(subsets <= kMaxSubsetItems, "fewer items for subsets");
                 const py::gil_scoped_release release;
                 return Kernel(graph, subsets, budget);
             }),
             "graph"_a, "subsets"_a, budget)
        .def_property_readonly(
            "graph", [](Kernel& self) { return std::const_pointer_cast<Graph>(self.graph()); })
        .def_property_readonly("cuts", &Kernel::cuts)
        .def_property_readonly("arc_cuts", &arc_cuts)
        .def("names", &Kernel::names)
        .def("history",
             [](Kernel& self) { return std::pair{self.history().steps, self.history().glued}; })
        .def("expand", [](Kernel& self, const Array& order) {
            return self.expand(ordering(*self.graph(), order));
        });
    py::class_<Packing>(module, "Packing")
        .def(py::init<const Graph&, Budget&>(), "graph"_a, budget, py::keep_alive<1, 2>())
        .def("separate", &Packing::separate, "ceiling"_a, "patience"_a, budget, NoGil())
        .def("project", &Packing::project, budget, NoGil())
        .def_property_readonly("bound", &Packing::bound)
        .def_property_readonly("packed", &Packing::packed)
        .def("solution",
             [](Packing& self) { return Reals(self.solution().size(), self.solution().data()); })
        .def("cycles", [](const Packing& self) { return to_lists(self.cycles()); })
        .def("amounts", &Packing::amounts)
        .def("violated", &violated, "x"_a, "longest"_a, "toll"_a, budget, NoGil());
    py::class_<ParallelWalk>(module, "ParallelWalk")
        .def(py::init<const Graph&>(), py::keep_alive<1, 2>())
        .def("anneal", &annealed_by_all, NoGil());
    module.def("arcs_value", &arcs_value, NoGil());
}

}  // namespace lop
