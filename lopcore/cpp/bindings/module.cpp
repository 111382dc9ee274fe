// The private module `_core`, and its parsers.
#include "../arc_table.hpp"
#include "../integers.hpp"
#include "arrays.hpp"

namespace lop {

// The array takes over the vector's memory.
template <class T>
py::array_t<T> moved(std::vector<T>& values) {
    auto* kept = new std::vector<T>(std::move(values));
    const py::capsule owner(kept, [](void* p) { delete static_cast<std::vector<T>*>(p); });
    return py::array_t<T>(kept->size(), kept->data(), owner);
}

void bind_reading(py::module_& module) {
    py::class_<ArcTable>(module, "ArcTable")
        .def(py::init([](char separator, const std::string& mark, const std::vector<int>& columns) {
                 if (columns.size() < 2 || *std::min_element(columns.begin(), columns.end()) < 0) {
                     throw py::value_error("expected the columns of the two ends");
                 }
                 return ArcTable{separator, mark, columns};
             }),
             "separator"_a, "mark"_a, "columns"_a)
        .def("add", &ArcTable::add, "text"_a)
        .def_property_readonly("n", [](const ArcTable& self) { return self.labels.size(); })
        .def_property_readonly("m", [](const ArcTable& self) { return self.tails.size(); })
        .def_readonly("widest", &ArcTable::widest)
        .def_readonly("has_point", &ArcTable::has_point)
        .def_readonly("sure_point", &ArcTable::sure_point)
        .def("take", [](ArcTable& self) {
            py::list labels;
            for (std::size_t id = 0; id < self.labels.size(); ++id) labels.append(self.labels[id]);
            const py::array weights =
                self.reals.empty() ? py::array(moved(self.integers)) : moved(self.reals);
            return py::make_tuple(labels, moved(self.tails), moved(self.heads), weights);
        });
    module.def(
        "parse_integers",
        [](std::string_view text, char separator) -> py::object {
            std::vector<std::int64_t> values;
            if (!parse_integers(text, separator, values)) return py::none();
            return Array(values.size(), values.data());
        },
        "text"_a, "separator"_a = '\0');
}

}  // namespace lop

PYBIND11_MODULE(_core, module) {
    lop::bind_alternatives(module);
    lop::bind_dense(module);
    lop::bind_graphs(module);
    lop::bind_reading(module);
    lop::bind_tree(module);
}
