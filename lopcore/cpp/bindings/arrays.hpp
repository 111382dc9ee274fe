// What the bindings share. They check arguments, and release the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <string>
#include <vector>

namespace lop {

namespace py = pybind11;
using namespace pybind11::literals;

using Array = py::array_t<std::int64_t, py::array::c_style>;
using Reals = py::array_t<double, py::array::c_style>;

void bind_alternatives(py::module_& module);
void bind_dense(py::module_& module);
void bind_graphs(py::module_& module);
void bind_reading(py::module_& module);
void bind_tree(py::module_& module);

template <class Work>
auto without_gil(Work work) {
    const py::gil_scoped_release release;
    return work();
}

template <class Items>
Items distinct(const Array& array, py::ssize_t n) {
    if (array.ndim() != 1) throw py::value_error("expected a list of items");
    std::vector<bool> seen(n);
    Items items;
    items.reserve(array.size());
    for (py::ssize_t g = 0, size = array.size(); g < size; ++g) {
        const std::int64_t item = array.data()[g];
        if (item < 0 || item >= n || seen[item]) {
            throw py::value_error("item " + std::to_string(item) + " is out of range or repeated");
        }
        seen[item] = true;
        items.push_back(item);
    }
    return items;
}

template <class Items>
Items permutation(const Array& array, py::ssize_t n) {
    if (array.size() != n) throw py::value_error("expected " + std::to_string(n) + " items");
    return distinct<Items>(array, n);
}

template <class Items>
Array to_array(const Items& items) {
    Array array(items.size());
    std::copy(items.begin(), items.end(), array.mutable_data());
    return array;
}

}  // namespace lop
