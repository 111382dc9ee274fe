// The search for the instruction set that the including file names, in the narrowest exact lanes.
#pragma once

#include "anneal.hpp"
#include "descent.hpp"
#include "multiply.hpp"
#include "population.hpp"

namespace lop::LOP_TARGET {

template <class Matrix>
std::unique_ptr<Search> narrowest_search(int n, const Matrix& matrix);

template <class W>
class LaneSearch final : public Search {
public:
    template <class Matrix>
    LaneSearch(int n, const Matrix& matrix, std::int64_t reach)
        : blocks_(n, matrix), reach_(reach) {}

    int size() const override { return blocks_.size(); }
    int lane_bits() const override { return 8 * sizeof(W); }

    double spread() const override {
        double squares = 0;
        for (int b = 0; b < blocks_.count(); ++b) {
            for (int i = 0; i < size(); ++i) {
                for (const double entry : blocks_.block(b)[i].lane) squares += entry * entry;
            }
        }
        return std::sqrt(squares) / size();
    }

    std::unique_ptr<Search> window(const Order& items) const override {
        return narrowest_search(items.size(), Window{blocks_, items.data()});
    }

    Score score(const Order& order) const override { return score_of(blocks_, order); }

    Score descend(Order& order, Budget& budget) const override {
        return Descent<W>(blocks_).run(order, &budget);
    }

    double anneal(Order& order, double hot, double cold, std::uint64_t seed,
                  Budget& budget) const override {
        return Annealer(coarse(), seed).run(order, hot, cold, budget);
    }

    std::unique_ptr<Population> population(int size, double spacing,
                                           std::uint64_t seed) const override {
        const auto* rough = sizeof(W) > 2 && coarse().faithful ? &coarse().blocks : nullptr;
        return std::unique_ptr<Population>(new Memetic<W>(blocks_, rough, size, spacing, seed));
    }

private:
    struct Window {
        const Blocks<W>& whole;
        const Item* items;

        W operator()(int i, int j) const { return whole(items[i], items[j]); }
    };

    // Built on first use, as a plain descent does not need it.
    const Coarse& coarse() const {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (!coarse_) coarse_.reset(new Coarse(blocks_, reach_, spread()));
        return *coarse_;
    }

    Blocks<W> blocks_;
    std::int64_t reach_;
    mutable std::mutex mutex_;
    mutable std::unique_ptr<Coarse> coarse_;
};

template <class Matrix>
std::unique_ptr<Search> narrowest_search(int n, const Matrix& matrix) {
    const std::int64_t largest = reach(n, matrix);
    Search* search;
    if (largest <= std::numeric_limits<std::int16_t>::max()) {
        search = new LaneSearch<std::int16_t>(n, matrix, largest);
    } else if (largest <= std::numeric_limits<std::int32_t>::max()) {
        search = new LaneSearch<std::int32_t>(n, matrix, largest);
    } else {
        search = new LaneSearch<std::int64_t>(n, matrix, largest);
    }
    return std::unique_ptr<Search>(search);
}

std::unique_ptr<Search> make_search(const Submatrix& matrix) {
    return narrowest_search(matrix.size(), matrix);
}

}  // namespace lop::LOP_TARGET
