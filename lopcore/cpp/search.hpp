// The vectorised search as the bindings see it, with no trace of instruction set or lane type.
#pragma once

#include <memory>

#include "common.hpp"

namespace lop {

struct Scored {
    Order order;
    Score score;
};

class Population {
public:
    virtual ~Population() = default;
    // Adds the local optimum that `order` leads to.
    virtual void add(Order order) = 0;
    // Breeds while the search as a whole goes from fraction `begin` to fraction `end`.
    virtual void evolve(double begin, double end, Budget& budget) = 0;
    virtual const Scored& best() const = 0;
};

class Search {
public:
    virtual ~Search() = default;
    virtual int size() const = 0;
    virtual int lane_bits() const = 0;
    // The root mean square of D.
    virtual double spread() const = 0;
    // The same search on some of the items, renumbered from 0.
    virtual std::unique_ptr<Search> window(const Order& items) const = 0;
    virtual Score score(const Order& order) const = 0;
    virtual Score descend(Order& order, Budget& budget) const = 0;
    // Cools from `hot` to `cold`, and returns the mean worth of the slots that items drew.
    virtual double anneal(Order& order, double hot, double cold, std::uint64_t seed,
                          Budget& budget) const = 0;
    // Members keep `spacing` times their first mean distance apart, less as the search goes on.
    // The population refers to this search, which must outlive it.
    virtual std::unique_ptr<Population> population(int size, double spacing,
                                                   std::uint64_t seed) const = 0;
};

namespace avx512 {
std::unique_ptr<Search> make_search(const Submatrix& matrix);
}
namespace avx2 {
std::unique_ptr<Search> make_search(const Submatrix& matrix);
}
namespace portable {
std::unique_ptr<Search> make_search(const Submatrix& matrix);
}

}  // namespace lop
