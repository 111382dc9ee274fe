// The search on a matrix, its instruction sets, and the triangle LP.
#include "../components.hpp"
#include "../dual.hpp"
#include "../search.hpp"
#include "../subsets.hpp"
#include "arrays.hpp"

namespace lop {
namespace {

Order distinct_items(const Array& array, py::ssize_t n) {
    if (array.size() == 0) throw py::value_error("expected some items");
    return distinct<Order>(array, n);
}

int side(const py::array& matrix) {
    if (matrix.ndim() != 2 || matrix.shape(0) != matrix.shape(1) || matrix.shape(0) > kMaxItems) {
        throw py::value_error("expected a square matrix of at most MAX_ITEMS rows");
    }
    return matrix.shape(0);
}

Submatrix submatrix(const Array& matrix, const Array& items) {
    const int n = side(matrix);
    return {matrix.data(), static_cast<std::size_t>(n), distinct_items(items, n)};
}

struct Target {
    std::string name;
    std::unique_ptr<Search> (*make_search)(const Submatrix&);
};

// Those that this processor runs, fastest first.
std::vector<Target> targets() {
    std::vector<Target> found;
#if defined(__x86_64__)
    const bool bmi = __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    if (bmi && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        found.push_back({"avx512", avx512::make_search});
    }
    if (bmi && __builtin_cpu_supports("avx2")) found.push_back({"avx2", avx2::make_search});
#endif
    found.push_back({"portable", portable::make_search});
    return found;
}

void bind_population(py::module_& module) {
    py::class_<Population>(module, "Population")
        .def(
            "add",
            [](Population& self, const Array& order) {
                Order items = permutation<Order>(order, self.best().order.size());
                without_gil([&] { self.add(std::move(items)); });
            },
            "order"_a)
        .def(
            "evolve",
            [](Population& self, double begin, double end, double seconds, double work) {
                Effort effort(seconds, work);
                without_gil([&] { self.evolve(begin, end, effort); });
            },
            "begin"_a, "end"_a, "seconds"_a, "work"_a)
        .def("best", [](const Population& self) {
            return py::make_tuple(to_array(self.best().order), self.best().score);
        });
}

void bind_search(py::module_& module) {
    py::class_<Search>(module, "Search")
        .def(py::init([](const Array& matrix, const Array& items, const std::string& name) {
                 const Submatrix part = submatrix(matrix, items);
                 for (const Target& target : targets()) {
                     if (target.name != name) continue;
                     return without_gil([&] { return target.make_search(part); });
                 }
                 throw py::value_error("this processor has no instruction set '" + name + "'");
             }),
             "matrix"_a, "items"_a, "instruction_set"_a)
        .def_property_readonly("n", &Search::size)
        .def_property_readonly("lane_bits", &Search::lane_bits)
        .def("spread", &Search::spread, py::call_guard<py::gil_scoped_release>())
        .def(
            "window",
            [](const Search& self, const Array& items) {
                const Order chosen = distinct_items(items, self.size());
                return without_gil([&] { return self.window(chosen); });
            },
            "items"_a)
        .def(
            "score",
            [](const Search& self, const Array& order) {
                const Order items = permutation<Order>(order, self.size());
                return without_gil([&] { return self.score(items); });
            },
            "order"_a)
        .def(
            "descend",
            [](const Search& self, const Array& order, double seconds) {
                Order items = permutation<Order>(order, self.size());
                Effort effort(seconds, HUGE_VAL);
                const Score score = without_gil([&] { return self.descend(items, effort); });
                return py::make_tuple(to_array(items), score);
            },
            "order"_a, "seconds"_a = HUGE_VAL)
        .def(
            "anneal",
            [](const Search& self, const Array& order, double hot, double cold, std::uint64_t seed,
               double seconds, double work) {
                if (!(hot > 0 && cold > 0)) throw py::value_error("temperatures must be positive");
                Order items = permutation<Order>(order, self.size());
                Effort effort(seconds, work);
                const double worth =
                    without_gil([&] { return self.anneal(items, hot, cold, seed, effort); });
                return py::make_tuple(to_array(items), worth);
            },
            "order"_a, "hot"_a, "cold"_a, "seed"_a, "seconds"_a, "work"_a)
        .def(
            "population",
            [](const Search& self, int size, double spacing, std::uint64_t seed) {
                if (size < 2) throw py::value_error("a population has at least two members");
                return without_gil([&] { return self.population(size, spacing, seed); });
            },
            "size"_a, "spacing"_a, "seed"_a, py::keep_alive<0, 1>());
}

void bind_relaxation(py::module_& module) {
    py::class_<Relaxation>(module, "Relaxation")
        .def(py::init([](const Array& differences, double first_step, double last_step) {
                 const int n = side(differences);
                 return without_gil(
                     [&] { return Relaxation(differences.data(), n, first_step, last_step); });
             }),
             "differences"_a, "first_step"_a, "last_step"_a)
        .def(
            "improve",
            [](Relaxation& self, double target, double gap, double seconds, double work) {
                Effort effort(seconds, work);
                without_gil([&] { self.improve(target, gap, effort); });
            },
            "target"_a, "gap"_a, "seconds"_a, "work"_a)
        .def_property_readonly("bound", &Relaxation::bound)
        .def_property_readonly("reached", &Relaxation::reached)
        .def("solution",
             [](const Relaxation& self) {
                 return Reals({self.size(), self.size()}, self.solution().data());
             })
        .def(
            "dual",
            [](const Relaxation& self, const Array& differences) {
                const int n = side(differences);
                if (n != self.size()) throw py::value_error("expected the relaxation's own matrix");
                const Dual dual = without_gil(
                    [&] { return exact_dual(differences.data(), n, self.best_cuts()); });
                Array cycles({dual.cuts.size(), std::size_t{3}});
                Reals multipliers(dual.cuts.size());
                std::int64_t* item = cycles.mutable_data();
                double* multiplier = multipliers.mutable_data();
                for (const Cut& cut : dual.cuts) {
                    const auto [i, j, k] = cut.triangle;
                    *item++ = i, *item++ = cut.sign > 0 ? k : j, *item++ = cut.sign > 0 ? j : k;
                    *multiplier++ = cut.multiplier;
                }
                return py::make_tuple(dual.gain_bound, cycles, multipliers);
            },
            "differences"_a);
}

void bind_exact(py::module_& module) {
    module.attr("MAX_SUBSET_ITEMS") = kMaxSubsetItems;
    module.def(
        "optimal_order",
        [](const Array& matrix, const Array& items) {
            const Submatrix part = submatrix(matrix, items);
            if (part.size() > kMaxSubsetItems) throw py::value_error("too many items");
            return to_array(without_gil([&] { return optimal_order(part); }));
        },
        "matrix"_a, "items"_a);
    module.def(
        "components",
        [](const Array& matrix, const Array& items) {
            const Submatrix part = submatrix(matrix, items);
            py::list found;
            for (const Order& component : without_gil([&] { return components(part); })) {
                found.append(to_array(component));
            }
            return found;
        },
        "matrix"_a, "items"_a);
    module.def(
        "violated_triangles",
        [](const Reals& x, std::size_t most, int per_pair, double tolerance) {
            const int n = side(x);
            const auto found = without_gil(
                [&] { return violated_triangles(x.data(), n, most, per_pair, tolerance); });
            Array array({found.size(), std::size_t{3}});
            std::int64_t* out = array.mutable_data();
            for (const auto [i, j, k] : found) *out++ = i, *out++ = j, *out++ = k;
            return array;
        },
        "x"_a, "most"_a, "per_pair"_a, "tolerance"_a);
}

}  // namespace

void bind_dense(py::module_& module) {
    module.attr("MAX_ITEMS") = kMaxItems;
    module.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const auto& target : targets()) names.push_back(target.name);
        return names;
    });
    bind_population(module);
    bind_search(module);
    bind_relaxation(module);
    bind_exact(module);
}

}  // namespace lop
