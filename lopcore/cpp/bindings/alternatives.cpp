// Other good orderings: all of them, or some that lie far apart.
#include "../alternatives/kendall.hpp"
#include "../alternatives/lattice.hpp"
#include "../alternatives/wander.hpp"
#include "arrays.hpp"

namespace lop {
namespace {

int side(const Array& matrix) {
    if (matrix.ndim() != 2 || matrix.shape(0) != matrix.shape(1) || matrix.shape(0) > kMaxItems)
        throw py::value_error("expected a square matrix of at most MAX_ITEMS rows");
    return matrix.shape(0);
}

Lattice new_lattice(const Array& differences, const Array& cycles, const Reals& multipliers,
                    std::int64_t least_gain, std::int64_t slack, std::size_t most_bytes) {
    const int n = side(differences);
    const std::int64_t *items = cycles.data(), *weights = differences.data();
    const double* y = multipliers.data();
    if (cycles.size() != 3 * multipliers.size() ||
        std::any_of(items, items + cycles.size(),
                    [&](auto item) { return item < 0 || item >= n; }) ||
        !std::all_of(y, y + multipliers.size(), [](double value) { return value >= 0; })) {
        throw py::value_error("expected three items and a multiplier for each cycle");
    }
    return {n,
            {weights, weights + differences.size()},
            Losses(n, weights, multipliers.size(), items, y, least_gain),
            slack,
            most_bytes};
}

const Lattice& finished(const Lattice& lattice) {
    if (!lattice.done()) throw py::value_error("the lattice is not finished");
    return lattice;
}

py::tuple wander(const Array& differences, const Array& order, const std::vector<Array>& others,
                 const std::vector<std::int64_t>& rooms, std::int64_t least, double price,
                 double heat, int sweeps, std::uint64_t seed) {
    const int n = side(differences);
    if (others.size() != rooms.size()) throw py::value_error("expected a room for each");
    Order items = permutation<Order>(order, n);
    std::vector<Order> avoided;
    for (const Array& other : others) avoided.push_back(permutation<Order>(other, n));
    const std::int64_t gain = without_gil([&] {
        Wanderer wanderer(n, differences.data(), items);
        for (std::size_t k = 0; k < avoided.size(); ++k) wanderer.avoid(avoided[k], rooms[k]);
        Random random(seed);
        const std::int64_t gained = wanderer.run(least, price, heat, sweeps, random);
        items = wanderer.order();
        return gained;
    });
    return py::make_tuple(to_array(items), gain);
}

}  // namespace

void bind_alternatives(py::module_& module) {
    module.def(
        "kendall",
        [](const Array& a, const Array& b) {
            using Items = std::vector<std::int32_t>;
            const Items first = permutation<Items>(a, a.size()),
                        second = permutation<Items>(b, a.size());
            return without_gil([&] { return kendall(first, second); });
        },
        "a"_a, "b"_a);
    module.def("wander", &wander, "differences"_a, "order"_a, "others"_a, "rooms"_a, "least"_a,
               "price"_a, "heat"_a, "sweeps"_a, "seed"_a);
    py::class_<Lattice>(module, "Lattice")
        .def(py::init(&new_lattice), "differences"_a, "cycles"_a, "multipliers"_a, "least_gain"_a,
             "slack"_a, "most_bytes"_a)
        .def("thin", &Lattice::thin, "width"_a, "seed"_a)
        .def_property_readonly("done", &Lattice::done)
        .def_property_readonly("overflowed", &Lattice::overflowed)
        .def_property_readonly("best", [](const Lattice& self) { return finished(self).best(); })
        .def(
            "grow",
            [](Lattice& self, double seconds, double work) {
                Effort effort(seconds, work);
                without_gil([&] { self.grow(effort); });
                return effort.used();
            },
            "seconds"_a, "work"_a)
        .def(
            "ranges",
            [](const Lattice& self, std::int64_t least) {
                return to_array(finished(self).ranges(least));
            },
            "least"_a)
        .def(
            "orderings",
            [](const Lattice& self, std::int64_t least, std::size_t most,
               std::optional<std::uint64_t> seed) {
                Random random(seed.value_or(0));
                return to_array(finished(self).orderings(least, most, seed ? &random : nullptr));
            },
            "least"_a, "most"_a, "seed"_a = py::none());
}

}  // namespace lop
