// Other good orderings: all of them, or some that lie far apart.
#include "../alternatives/kendall.hpp"
#include "../alternatives/lattice.hpp"
#include "../alternatives/wander.hpp"
#include "arrays.hpp"

namespace lop {
namespace {

Lattice new_lattice(const Array& differences, const Array& cycles, const Reals& multipliers,
                    std::int64_t least_gain, std::int64_t slack, std::size_t most_bytes) {
    const int n = side(differences);
    const std::int64_t *items = cycles.data(), *weights = differences.data();
    const double* y = multipliers.data();
    require(
        cycles.size() == 3 * multipliers.size() &&
            std::all_of(items, items + cycles.size(), [&](auto i) { return 0 <= i && i < n; }) &&
            std::all_of(y, y + multipliers.size(), [](double value) { return value >= 0; }),
        "three items and a multiplier for each cycle");
    return {n,
            {weights, weights + differences.size()},
            Losses(n, weights, multipliers.size(), items, y, least_gain),
            slack,
            most_bytes};
}

const Lattice& finished(const Lattice& lattice) {
    require(lattice.done(), "a finished lattice");
    return lattice;
}

auto wander(const Array& differences, const Array& order, const std::vector<Array>& others,
            const std::vector<std::int64_t>& spacings, std::int64_t least, double price,
            double heat, int sweeps, std::uint64_t seed) {
    const int n = side(differences);
    require(others.size() == spacings.size(), "a spacing for each");
    Wanderer wanderer(n, differences.data(), permutation<Order>(order, n));
    for (std::size_t k = 0; k < others.size(); ++k)
        wanderer.avoid(permutation<Order>(others[k], n), spacings[k]);
    Random random(seed);
    const std::int64_t gain = wanderer.run(least, price, heat, sweeps, random);
    return std::pair{wanderer.order(), gain};
}

std::int64_t distance(const Array& a, const Array& b) {
    using Items = std::vector<std::int32_t>;
    return kendall(permutation<Items>(a, a.size()), permutation<Items>(b, a.size()));
}

auto orderings(const Lattice& lattice, std::int64_t least, std::size_t most,
               std::optional<std::uint64_t> seed) {
    Random random(seed.value_or(0));
    return finished(lattice).orderings(least, most, seed ? &random : nullptr);
}

}  // namespace

void bind_alternatives(py::module_& module) {
    module.def("kendall", &distance, NoGil());
    module.def("wander", &wander, NoGil());
    py::class_<Lattice>(module, "Lattice")
        .def(py::init(&new_lattice))
        .def("thin", &Lattice::thin)
        .def_property_readonly("done", &Lattice::done)
        .def_property_readonly("overflowed", &Lattice::overflowed)
        .def_property_readonly("best", [](const Lattice& self) { return finished(self).best(); })
        .def("grow", &Lattice::grow, NoGil())
        .def("ranges",
             [](Lattice& self, std::int64_t least) { return finished(self).ranges(least); })
        .def("orderings", &orderings, "least"_a, "most"_a, "seed"_a = py::none());
}

}  // namespace lop
