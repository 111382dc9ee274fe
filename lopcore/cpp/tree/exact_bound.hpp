// What a node's multipliers prove. They are rounded to fixed point, and nothing after that rounds.
#pragma once

#include "node_lp.hpp"

namespace lop {

class ExactBound {
public:
    explicit ExactBound(int fraction_bits) : bits_(fraction_bits) {}

    std::int64_t rounded(double multiplier) const {
        const double scaled = multiplier * (std::int64_t{1} << bits_);
        return scaled > 0 ? static_cast<std::int64_t>(std::min(scaled, 0x1p62)) : 0;
    }

    void evaluate(const NodeLp& lp, const std::vector<Cut>& cuts) {
        reduced_.resize(lp.slots());
        for (std::size_t v = kConstants; v < lp.slots(); ++v)
            reduced_[v] = scaled(lp.gain(lp.pair(v)));
        total_ = scaled(lp.fixed_gain());
        for (const Cut& cut : cuts) {
            Row row;
            if (!lp.row_of(cut, row)) continue;
            const __int128 amount = rounded(cut.multiplier), push = cut.sign * amount;
            total_ += amount * static_cast<int>(row.limit);
            reduced_[row.ij] -= push, reduced_[row.jk] -= push, reduced_[row.ik] += push;
        }
        for (std::size_t v = kConstants; v < lp.slots(); ++v)
            total_ += std::max<__int128>(reduced_[v], 0);
    }

    // No ordering at the node gains more.
    std::int64_t bound() const {
        return static_cast<std::int64_t>(std::min<__int128>(total_ >> bits_, INT64_MAX));
    }

    // Fixes each pair whose other order could gain at most `enough`. False if they form a cycle.
    bool fix(const NodeLp& lp, std::int64_t enough, Precedence& fixed, int& count) const {
        const __int128 slack = total_ - scaled(enough) - scaled(1);
        for (std::size_t v = kConstants; v < lp.slots(); ++v) {
            const auto [i, j] = lp.pair(v);
            if (reduced_[v] <= slack && -reduced_[v] <= slack) continue;
            if (!(reduced_[v] > 0 ? fixed.fix(j, i) : fixed.fix(i, j))) return false;
            ++count;
        }
        return true;
    }

private:
    __int128 scaled(std::int64_t whole) const { return whole * (__int128{1} << bits_); }

    int bits_;
    __int128 total_ = 0;
    std::vector<__int128> reduced_;
};

}  // namespace lop
