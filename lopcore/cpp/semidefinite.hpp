// The semidefinite relaxation, in a low-rank form.
//
// Each pair i < j has a unit vector v(i,j) = -v(j,i), whose first entry says how far i is before j.
// Three items are in a transitive order when v(i,j).v(i,k) + v(j,i).v(j,k) + v(k,i).v(k,j) = 1. All
// such products are in the Gram matrices of the items, of which only the upper halves are made.
//
// A step is one of accelerated gradient descent on the augmented Lagrangian, and moves the
// multipliers a little too. Nothing here is trusted: any multipliers give a bound, which is proved
// elsewhere.
#pragma once

#include <cstring>

#include "common.hpp"
#include "parallel/buffer.hpp"
#include "products.hpp"
#include "random.hpp"

namespace lop {

struct Pace {
    float penalty;    // on a triangle's residual
    float following;  // the share of the way to their next estimate that the multipliers go
    float curvature;  // a vector's step is its gradient over this plus its diagonal
    float momentum;
};

class Semidefinite {
public:
    // `weights` has an entry for each pair, by rows.
    Semidefinite(int n, std::vector<float> weights, Multiply* multiply)
        : n_(n),
          width_(chunks(n, kTile) * kTile),
          weights_(std::move(weights)),
          diagonal_(weights_.size()),
          first_triangle_{0},
          cube_(std::size_t(n) * n * width_),
          multiply_(multiply) {
        for_each_task(n, [&](int item) { std::fill_n(row(item, 0), n * width_, 0.f); });
        for (std::size_t i = 0; i < std::size_t(n); ++i)
            first_triangle_.push_back(first_triangle_.back() + (n - i - 1) * (n - i - 2) / 2);
        multipliers_.resize(first_triangle_.back());
    }

    // Gives the vectors more entries, which start small and random.
    void widen(int rank, std::uint64_t seed) {
        Buffer<float> vectors(2 * pairs() * rank);
        for_each_chunk(pairs(), kPairs, [&](std::size_t first, std::size_t last) {
            Random random(Random(seed + first).bits());
            for (std::size_t p = first; p < last; ++p) {
                float* const v = &vectors[p * rank];
                for (int d = 0; d < rank; ++d)
                    v[d] = d < rank_ ? vector(p)[d] : (random.below(2001) - 1000) * kNoise;
                scale(v, 1 / std::sqrt(dot(v, v, rank)), rank);
                std::copy_n(v, rank, v + pairs() * rank);
            }
        });
        vectors_ = std::move(vectors), pulls_ = Buffer<float>(2 * pairs() * rank), rank_ = rank;
        unused_.assign(rank, 0);
    }

    // Returns the mean product of a vector's step with its last, which is negative if steps are
    // too long to be stable, and the root mean square of the residuals.
    std::pair<double, double> step(const Pace& pace) {
        for_each_task(n_, [&](int item) { gram(item); });
        const double squares = sum_chunks(n_, 1, [&](int i, int) { return weigh(i, pace); });
        for_each_task(n_, [&](int item) { pull(item); });
        const double onward = sum_chunks(pairs(), kPairs, [&](std::size_t first, std::size_t last) {
            double own = 0;
            for (std::size_t p = first; p < last; ++p) own += move(p, pace);
            return own;
        });
        return {onward / pairs(), std::sqrt(squares / multipliers_.size())};
    }

    // As of the last step: the estimate of each triangle's multiplier, by rising items.
    std::vector<float> multipliers() const {
        std::vector<float> all;
        for (int i = 0; i < n_; ++i) {
            for (int j = i + 1; j < n_; ++j)
                all.insert(all.end(), row(i, j) + j + 1, row(i, j) + n_);
        }
        return all;
    }

    // And the multiplier of each vector's length.
    const std::vector<float>& diagonal() const { return diagonal_; }
    int rank() const { return rank_; }

private:
    static constexpr std::size_t kPairs = 16;
    static constexpr float kNoise = 2e-5f;
    using Four = float __attribute__((vector_size(16), aligned(4), may_alias));

    static Four& four(const float* at) { return *reinterpret_cast<Four*>(const_cast<float*>(at)); }

    static float dot(const float* a, const float* b, int size) {
        Four sums[4] = {};
        for (int d = 0; d < size; d += kTile) {
            for (int q = 0; q < 4; ++q) sums[q] += four(a + d + 4 * q) * four(b + d + 4 * q);
        }
        const Four sum = sums[0] + sums[1] + sums[2] + sums[3];
        return sum[0] + sum[1] + sum[2] + sum[3];
    }

    static void scale(float* v, float factor, int size) {
        for (int d = 0; d < size; ++d) v[d] *= factor;
    }

    // Four entries of four rows, from `at` on, become four entries of four others, from `to` on.
    static void transpose(const float* const* rows, int at, float* const* columns, int to) {
        const Four a = four(rows[0] + at), b = four(rows[1] + at), c = four(rows[2] + at),
                   d = four(rows[3] + at);
        const Four ab{a[0], b[0], a[1], b[1]}, cd{c[0], d[0], c[1], d[1]};
        const Four ba{a[2], b[2], a[3], b[3]}, dc{c[2], d[2], c[3], d[3]};
        four(columns[0] + to) = Four{ab[0], ab[1], cd[0], cd[1]};
        four(columns[1] + to) = Four{ab[2], ab[3], cd[2], cd[3]};
        four(columns[2] + to) = Four{ba[0], ba[1], dc[0], dc[1]};
        four(columns[3] + to) = Four{ba[2], ba[3], dc[2], dc[3]};
    }

    std::size_t pairs() const { return weights_.size(); }
    std::size_t pair(std::size_t a, std::size_t b) const {
        const auto [i, j] = std::minmax(a, b);
        return i * (2 * n_ - i - 1) / 2 + j - i - 1;
    }
    float* vector(std::size_t p) const { return &vectors_[p * rank_]; }
    float* row(std::size_t item, int j) const { return &cube_[(item * n_ + j) * width_]; }

    // An item's vectors, without their signs. Its own, and those past the end, are 0.
    std::vector<const float*> vectors_of(int item) const {
        std::vector<const float*> rows(width_, unused_.data());
        for (int j = 0; j < n_; ++j) rows[j] = j == item ? rows[j] : vector(pair(item, j));
        return rows;
    }

    // This thread's scratch, as rows.
    static std::vector<float*> scratch(int rows, int width) {
        static thread_local Buffer<float> space;
        if (space.size() < std::size_t(rows) * width) space = Buffer<float>(rows * width);
        std::vector<float*> all(rows);
        for (int i = 0; i < rows; ++i) all[i] = &space[i * width];
        return all;
    }

    void gram(int item) {
        const std::vector<const float*> rows = vectors_of(item);
        const std::vector<float*> columns = scratch(rank_, width_);
        for (int j = 0; j < width_; j += 4) {
            for (int d = 0; d < rank_; d += 4) transpose(&rows[j], d, &columns[d], j);
        }
        std::vector<float*> out(n_);
        for (int j = 0; j < n_; ++j) out[j] = row(item, j);
        multiply_(rows.data(), columns.data(), out.data(), n_, rank_, width_, true);
    }

    // For the triangles whose first item is i, replaces the three products by their factors in the
    // gradient. Returns the sum of the squares of the residuals.
    double weigh(int i, const Pace& pace) {
        float* multiplier = multipliers_.data() + first_triangle_[i];
        const float penalty = pace.penalty, step = pace.following * penalty;
        const std::size_t stride = std::size_t(n_) * width_;
        double squares = 0;
        for (int j = i + 1; j < n_; ++j) {
            float *const first = row(i, j), *const middle = row(j, i), *const last = row(0, i) + j;
            float own = 0;
            for (int k = j + 1; k < n_; ++k, ++multiplier) {
                const float residual = first[k] - middle[k] + last[k * stride] - 1;
                const float factor = *multiplier + penalty * residual;
                first[k] = last[k * stride] = factor, middle[k] = -factor;
                *multiplier += step * residual, own += residual * residual;
            }
            squares += own;
        }
        return squares;
    }

    // What the triangles at this item add to the gradient of each of its vectors.
    void pull(int item) {
        const std::vector<float*> factors = scratch(width_ + 1, std::max(width_, rank_));
        for (int j = 0; j < width_; ++j) {
            std::fill_n(factors[j], width_, 0.f);
            if (j < n_ && j != item)
                std::copy(row(item, j) + j + 1, row(item, j) + n_, factors[j] + j + 1);
        }
        for (int j = 0; j < n_; j += 4) {
            for (int k = j + 4; k < n_; k += 4) transpose(&factors[j], k, &factors[k], j);
            for (int a = j; a < j + 4; ++a) {
                for (int b = j; b < a; ++b) factors[a][b] = factors[b][a];
            }
        }
        std::vector<float*> out(n_, factors[width_]);
        for (int j = 0; j < n_; ++j) {
            if (j != item) out[j] = &pulls_[(2 * pair(item, j) + (j < item)) * rank_];
        }
        multiply_(factors.data(), vectors_of(item).data(), out.data(), n_, n_, rank_, false);
    }

    // A vector steps along its sphere, and then on by the momentum, to where the next gradient is
    // taken. Where the step alone led is kept too. Returns the product with the last step.
    float move(std::size_t p, const Pace& pace) {
        float* __restrict const v = vector(p);
        float* __restrict const before = vector(pairs() + p);
        float* __restrict const gradient = &pulls_[2 * p * rank_];
        const int rank = rank_;
        float* const last_step = gradient + rank;
        for (int d = 0; d < rank; ++d) gradient[d] += last_step[d], last_step[d] = v[d] - before[d];
        gradient[0] -= weights_[p];
        const float along = dot(gradient, v, rank);
        const float length = 1 / (pace.curvature + std::abs(along)), momentum = pace.momentum;
        diagonal_[p] = -along;
        for (int d = 0; d < rank; ++d) v[d] -= length * (gradient[d] - along * v[d]);
        const float shrink = 1 / std::sqrt(dot(v, v, rank));
        for (int d = 0; d < rank; ++d) {
            const float now = shrink * v[d];
            gradient[d] = now - before[d];  // from here on, it is this step
            // The last term keeps unused entries from becoming subnormal, which is slow.
            v[d] = now + momentum * gradient[d] + 1e-9f;
            before[d] = now;
        }
        scale(v, 1 / std::sqrt(dot(v, v, rank)), rank);
        return dot(gradient, last_step, rank);
    }

    int n_, width_, rank_ = 0;
    std::vector<float> weights_, diagonal_, multipliers_, unused_;
    std::vector<std::size_t> first_triangle_;
    Buffer<float> cube_;     // for each item: its Gram matrix, and then its factors
    Buffer<float> vectors_;  // of all pairs, and then as they were before the momentum
    Buffer<float> pulls_;    // on each vector, from its two items
    Multiply* multiply_;
};

}  // namespace lop
