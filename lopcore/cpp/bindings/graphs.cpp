// Sparse graphs. A call that takes `expired` polls it, and raises TimeoutError once it is true.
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

template <class Work>
auto within(const py::object& expired, Work work) {
    const Cutoff cutoff([&] {
        if (expired.is_none()) return false;
        const py::gil_scoped_acquire acquire;
        return expired().cast<bool>();
    });
    return without_gil(work);
}

Graph from_arcs(const Ends& tails, const Ends& heads, const Array& weights, const Array& order,
                const py::object& expired) {
    const std::size_t count = weights.size();
    if (order.size() > kMaxNodes || count > kMaxArcs || tails.size() != weights.size() ||
        heads.size() != weights.size()) {
        throw py::value_error("expected two ends for each weight, within the limits");
    }
    const Nodes nodes = permutation<Nodes>(order, order.size());
    const auto outside = [&](Node v) { return static_cast<std::size_t>(v) >= nodes.size(); };
    for (const Node* ends : {tails.data(), heads.data()}) {
        if (std::any_of(ends, ends + count, outside)) throw py::value_error("an end is no node");
    }
    return within(expired, [&] {
        return net_graph(nodes, count, tails.data(), heads.data(), weights.data());
    });
}

py::tuple to_arcs(const Graph& graph) {
    Array tails(graph.arcs()), heads(graph.arcs()), weights(graph.arcs());
    std::int64_t *tail = tails.mutable_data(), *head = heads.mutable_data(),
                 *weight = weights.mutable_data();
    for (Node v = 0; v < graph.size(); ++v) {
        for (const Link& link : graph.leaving(v))
            *tail++ = v, *head++ = link.node, *weight++ = link.weight;
    }
    return py::make_tuple(tails, heads, weights);
}

const double* lengths(const Reals& x, std::size_t arcs) {
    if (static_cast<std::size_t>(x.size()) != arcs)
        throw py::value_error("expected a length for each arc");
    return x.data();
}

py::list to_lists(const Groups& cycles) {
    py::list all;
    for (Node c = 0; c < cycles.size(); ++c) all.append(Nodes(cycles[c].begin(), cycles[c].end()));
    return all;
}

void bind_graph(py::module_& module) {
    py::class_<Graph, std::shared_ptr<Graph>>(module, "Graph")
        .def(py::init(&from_arcs), "tails"_a, "heads"_a, "weights"_a, "order"_a,
             "expired"_a = py::none())
        .def_property_readonly("n", &Graph::size)
        .def_property_readonly("m", &Graph::arcs)
        .def_property_readonly("work", &Graph::work)
        .def_property_readonly("total", &Graph::total)
        .def("arcs", &to_arcs)
        .def(
            "part",
            [](const Graph& self, const Array& items, const py::object& expired) {
                const Groups groups = Groups::singles(distinct<Nodes>(items, self.size()));
                return within(expired, [&] { return contract(self, groups); });
            },
            "items"_a, "expired"_a = py::none())
        .def(
            "span",
            [](const Graph& self, Node first, Node last) {
                if (first < 0 || last < first || last > self.size())
                    throw py::value_error("no such span");
                return without_gil([&] { return span_of(self, first, last); });
            },
            "first"_a, "last"_a)
        .def(
            "backward",
            [](const Graph& self, const std::optional<Array>& order) {
                const Nodes nodes =
                    order ? permutation<Nodes>(*order, self.size()) : identity(self.size());
                return without_gil([&] { return backward_weight(self, nodes); });
            },
            "order"_a = py::none())
        .def(
            "reshuffle",
            [](const Graph& self, const Array& order, std::uint64_t seed,
               const py::object& expired) {
                Nodes nodes = permutation<Nodes>(order, self.size());
                return to_array(within(expired, [&] {
                    Walk walk(self, std::move(nodes), seed);
                    walk.reshuffle();
                    return walk.order();
                }));
            },
            "order"_a, "seed"_a, "expired"_a = py::none())
        .def(
            "anneal",
            [](const Graph& self, const Array& order, double temperature, double first, double last,
               std::uint64_t seed, double seconds, double work, const py::object& expired) {
                if (!(temperature >= 0 && first > 0 && last > 0))
                    throw py::value_error("heat must be positive");
                Nodes nodes = permutation<Nodes>(order, self.size());
                Effort effort(seconds, work);
                const Annealed result = within(expired, [&] {
                    return anneal(self, std::move(nodes), temperature, first, last, seed, effort);
                });
                return py::make_tuple(to_array(result.order), result.temperature);
            },
            "order"_a, "temperature"_a, "first"_a, "last"_a, "seed"_a, "seconds"_a, "work"_a,
            "expired"_a = py::none())
        .def(
            "descend",
            [](const Graph& self, const Array& order) {
                Nodes nodes = permutation<Nodes>(order, self.size());
                return to_array(without_gil([&] { return descend(self, std::move(nodes)); }));
            },
            "order"_a)
        .def(
            "rounded",
            [](const Graph& self, const Reals& x, const py::object& expired) {
                const double* data = lengths(x, self.arcs());
                return to_array(within(expired, [&] { return round_lengths(self, data); }));
            },
            "x"_a, "expired"_a = py::none());
}

void bind_shared_walk(py::module_& module) {
    const auto check = [](const SharedWalk& self, int step) {
        if (step < 0 || step >= self.steps()) throw py::value_error("no such step");
    };
    module.def("steered", &steered, "temperature"_a, "excess"_a, "target"_a);
    py::class_<SharedWalk>(module, "SharedWalk")
        .def(py::init([](const Graph& graph, const Array& order, std::uint64_t seed,
                         const py::object& expired) {
                 Nodes nodes = permutation<Nodes>(order, graph.size());
                 return within(expired, [&] { return SharedWalk(graph, std::move(nodes), seed); });
             }),
             "graph"_a, "order"_a, "seed"_a, "expired"_a = py::none(), py::keep_alive<1, 2>())
        .def_property_readonly("steps", &SharedWalk::steps)
        .def("order", [](SharedWalk& self) { return to_array(self.walk().order()); })
        .def(
            "count_waits",
            [](SharedWalk& self, int member, int members, bool mirrored) {
                if (member < 0 || member >= members) throw py::value_error("no such member");
                Nodes waits;
                const Weight backward =
                    without_gil([&] { return self.count_waits(member, members, mirrored, waits); });
                return py::make_tuple(Ends(waits.size(), waits.data()), backward);
            },
            "member"_a, "members"_a, "mirrored"_a)
        .def(
            "draw_order",
            [](SharedWalk& self, const Ends& waits, bool mirrored, const py::object& expired) {
                const Span<Node> all{waits.data(), waits.data() + waits.size()};
                within(expired, [&] { self.draw_order(all, mirrored); });
                return Ends(all.size(), self.walk().order().data());
            },
            "waits"_a, "mirrored"_a, "expired"_a = py::none())
        .def(
            "put_order",
            [](SharedWalk& self, const Ends& order) {
                self.put_order({order.data(), order.data() + order.size()});
            },
            "order"_a)
        .def(
            "backward",
            [](SharedWalk& self, int member, int members) {
                if (member < 0 || member >= members) throw py::value_error("no such member");
                return without_gil([&] { return self.backward(member, members); });
            },
            "member"_a, "members"_a)
        .def(
            "sweep",
            [check](SharedWalk& self, int step, int member, int members, double temperature,
                    std::uint64_t seed) {
                check(self, step);
                if (member < 0 || member >= members) throw py::value_error("no such member");
                Nodes places;
                const double excess = without_gil(
                    [&] { return self.sweep(step, member, members, temperature, seed, places); });
                return py::make_tuple(Ends(places.size(), places.data()), excess);
            },
            "step"_a, "member"_a, "members"_a, "temperature"_a, "seed"_a)
        .def(
            "put",
            [check](SharedWalk& self, int step, const Ends& places) {
                check(self, step);
                if (!self.put(step, {places.data(), places.data() + places.size()}))
                    throw py::value_error("expected a place for each node");
            },
            "step"_a, "places"_a);
}

void bind_kernel(py::module_& module) {
    py::class_<Kernel>(module, "Kernel")
        .def(py::init(
                 [](const std::shared_ptr<Graph>& graph, int subsets, const py::object& expired) {
                     if (subsets > kMaxSubsetItems)
                         throw py::value_error("too many items for subsets");
                     return within(expired, [&] { return Kernel(graph, subsets); });
                 }),
             "graph"_a, "subsets"_a, "expired"_a = py::none())
        .def_property_readonly(
            "graph",
            [](const Kernel& self) { return std::const_pointer_cast<Graph>(self.graph()); })
        .def_property_readonly("cuts", [](const Kernel& self) { return to_array(self.cuts()); })
        .def_property_readonly("arc_cuts",
                               [](const Kernel& self) {
                                   std::vector<std::size_t> cuts;
                                   for (const Node v : self.cuts())
                                       cuts.push_back(self.graph()->links_before(v) / 2);
                                   return to_array(cuts);
                               })
        .def(
            "expand",
            [](const Kernel& self, const Array& order) {
                const Nodes nodes = permutation<Nodes>(order, self.graph()->size());
                return to_array(without_gil([&] { return self.expand(nodes); }));
            },
            "order"_a);
}

void bind_packing(py::module_& module) {
    py::class_<Packing>(module, "Packing")
        .def(py::init([](const Graph& graph, const py::object& expired) {
                 return within(expired, [&] { return Packing(graph); });
             }),
             "graph"_a, "expired"_a = py::none(), py::keep_alive<1, 2>())
        .def(
            "separate",
            [](Packing& self, double ceiling, double patience, double seconds, double work,
               const py::object& expired) {
                Effort effort(seconds, work);
                within(expired, [&] { self.separate(ceiling, patience, effort); });
                return effort.used();
            },
            "ceiling"_a, "patience"_a, "seconds"_a, "work"_a, "expired"_a = py::none())
        .def(
            "project",
            [](Packing& self, double seconds, double work) {
                Effort effort(seconds, work);
                without_gil([&] { self.project(effort); });
                return effort.used();
            },
            "seconds"_a, "work"_a)
        .def_property_readonly("bound", &Packing::bound)
        .def_property_readonly("packed", &Packing::packed)
        .def("solution",
             [](const Packing& self) {
                 return Reals(self.solution().size(), self.solution().data());
             })
        .def("cycles", [](const Packing& self) { return to_lists(self.cycles()); })
        .def(
            "violated",
            [](Packing& self, const Reals& x, double limit, double toll, double seconds) {
                const double* data = lengths(x, self.solution().size());
                Groups cycles;
                Effort effort(seconds, HUGE_VAL);
                without_gil([&] {
                    self.finder().find(data, {limit, toll, limit, HUGE_VAL}, cycles, effort);
                });
                return to_lists(cycles);
            },
            "x"_a, "limit"_a, "toll"_a, "seconds"_a = HUGE_VAL);
}

}  // namespace

void bind_graphs(py::module_& module) {
    module.attr("MAX_NODES") = kMaxNodes;
    module.attr("MAX_ARCS") = kMaxArcs;
    py::register_local_exception_translator([](std::exception_ptr error) {
        try {
            std::rethrow_exception(error);
        } catch (const OutOfTime&) {
            PyErr_SetNone(PyExc_TimeoutError);
        }
    });
    bind_graph(module);
    bind_shared_walk(module);
    bind_kernel(module);
    bind_packing(module);
}

}  // namespace lop
