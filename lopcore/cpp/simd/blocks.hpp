// D = C - C.T in blocks of kLanes columns, so that one pass down a block serves kLanes items.
#pragma once

#include "lanes.hpp"

namespace lop::LOP_TARGET {

// A prefix sum of a column lies between the sum of its negative and of its positive entries.
// This is the largest magnitude of those sums.
template <class Matrix>
std::int64_t reach(int n, const Matrix& matrix) {
    std::int64_t largest = 0;
    for (int j = 0; j < n; ++j) {
        std::int64_t net = 0, gross = 0;
        for (int i = 0; i < n; ++i) {
            const std::int64_t entry = matrix(i, j);
            net += entry;
            gross += std::abs(entry);
        }
        largest = std::max(largest, (gross + std::abs(net)) / 2);
    }
    return largest;
}

template <class W>
class Blocks {
public:
    template <class Matrix>
    Blocks(int n, const Matrix& matrix) : n_(n), rows_(static_cast<std::size_t>(count()) * n) {
        for (int b = 0; b < count(); ++b) {
            for (int i = 0; i < n; ++i) {
                W* row = rows_[static_cast<std::size_t>(b) * n + i].lane;
                for (int j = 0; j < width(b); ++j) row[j] = matrix(i, b * kLanes + j);
            }
        }
    }

    int size() const { return n_; }
    int count() const { return (n_ + kLanes - 1) / kLanes; }
    int width(int b) const { return std::min(kLanes, n_ - b * kLanes); }
    const Row<W>* block(int b) const { return &rows_[static_cast<std::size_t>(b) * n_]; }
    W operator()(unsigned i, unsigned j) const { return block(j / kLanes)[i].lane[j % kLanes]; }

    std::size_t nonzeros() const {
        std::size_t count = 0;
        for (const Row<W>& row : rows_)
            count += kLanes - std::count(row.lane, row.lane + kLanes, 0);
        return count;
    }

private:
    int n_;
    std::vector<Row<W>> rows_;
};

}  // namespace lop::LOP_TARGET
