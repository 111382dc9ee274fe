// Sparse graphs. A call that takes a budget raises TimeoutError if that cuts a pass off.
#include "../graph/anneal.hpp"
#include "../graph/descent.hpp"
#include "../graph/kernel.hpp"
#include "../graph/packing.hpp"
#include "../graph/rounding.hpp"
#include "../graph/shared_walk.hpp"
#include "arrays.hpp"

namespace lop {
namespace {

using Ends = py::array_t<Node, py::array::c_style>;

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

Graph from_arcs(const Ends& tails, const Ends& heads, const Array& weights, const Array& order,
                Budget& budget) {
    const py::gil_scoped_release release;
    const std::size_t count = weights.size();
    require(order.size() <= kMaxNodes && count <= kMaxArcs, "a graph within the limits");
    const Nodes nodes = permutation<Nodes>(order, order.size());
    const auto inside = [&](Node v) { return static_cast<std::size_t>(v) < nodes.size(); };
    for (const Ends* ends : {&tails, &heads}) {
        require(ends->size() == weights.size(), "two ends for each weight");
        require(std::all_of(ends->data(), ends->data() + count, inside), "ends that are nodes");
    }
    return net_graph(nodes, count, tails.data(), heads.data(), weights.data(), budget);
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
    Walk walk(graph, ordering(graph, order), seed);
    walk.reshuffle(budget);
    budget.charge(graph.work(), kLinksPerSecond);
    return walk.order();
}

auto annealed(const Graph& graph, const Array& order, double temperature, double first, double last,
              std::uint64_t seed, Budget& budget) {
    require(temperature >= 0 && first > 0 && last > 0, "a positive heat");
    return anneal(graph, ordering(graph, order), temperature, first, last, seed, budget);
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
    Nodes cuts;
    for (const Node v : kernel.cuts()) cuts.push_back(kernel.graph()->links_before(v) / 2);
    return cuts;
}

void bind_shared_walk(py::module_& module) {
    module.def("steered", &steered);
    py::class_<SharedWalk>(module, "SharedWalk")
        .def(py::init(
                 [](const Graph& graph, const Array& order, std::uint64_t seed, Budget& budget) {
                     return SharedWalk(graph, ordering(graph, order), seed, budget);
                 }),
             "graph"_a, "order"_a, "seed"_a, "budget"_a = py::none(), py::keep_alive<1, 2>())
        .def_property_readonly("steps", &SharedWalk::steps)
        .def("order", [](SharedWalk& self) { return self.walk().order(); })
        .def("count_waits",
             [](SharedWalk& self, int member, int members, bool mirrored) {
                 require(0 <= member && member < members, "a member");
                 Nodes waits;
                 const Weight backward = self.count_waits(member, members, mirrored, waits);
                 return py::make_tuple(Ends(waits.size(), waits.data()), backward);
             })
        .def(
            "draw_order",
            [](SharedWalk& self, const Ends& waits, bool mirrored, Budget& budget) {
                self.draw_order({waits.data(), waits.data() + waits.size()}, mirrored, budget);
                return Ends(waits.size(), self.walk().order().data());
            },
            "waits"_a, "mirrored"_a, "budget"_a = py::none())
        .def("put_order",
             [](SharedWalk& self, const Ends& order) {
                 self.put_order({order.data(), order.data() + order.size()});
             })
        .def("backward",
             [](SharedWalk& self, int member, int members) {
                 require(0 <= member && member < members, "a member");
                 return self.backward(member, members);
             })
        .def("sweep",
             [](SharedWalk& self, int step, int member, int members, double heat,
                std::uint64_t seed) {
                 require(0 <= step && step < self.steps(), "a step");
                 require(0 <= member && member < members, "a member");
                 Nodes places;
                 const double excess = self.sweep(step, member, members, heat, seed, places);
                 return py::make_tuple(Ends(places.size(), places.data()), excess);
             })
        .def("put", [](SharedWalk& self, int step, const Ends& places) {
            require(0 <= step && step < self.steps(), "a step");
            require(self.put(step, {places.data(), places.data() + places.size()}), "every place");
        });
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
        .def("violated", &violated, "x"_a, "longest"_a, "toll"_a, budget, NoGil());
    bind_shared_walk(module);
}

}  // namespace lop
