// A matrix product whose operands are small enough to need no packing.
//
// A tile of the result stays in twelve registers while the depth goes by. Its 16 columns of the
// right operand fit the first cache, and serve all the rows.
#pragma once

#include "lanes.hpp"

namespace lop::LOP_TARGET {

typedef float Floats __attribute__((vector_size(LOP_VECTOR_BYTES)));

LOP_INLINE Floats multiply_add(float a, Floats b, Floats sum) {
#if LOP_VECTOR_BYTES == 64
    return _mm512_fmadd_ps(_mm512_set1_ps(a), b, sum);
#elif LOP_VECTOR_BYTES == 32
    return _mm256_fmadd_ps(_mm256_set1_ps(a), b, sum);
#else
    return a * b + sum;
#endif
}

void multiply(const float* const* left, const float* const* right, float* const* out, int rows,
              int depth, int width, bool upper) {
    constexpr int kPerPart = LOP_VECTOR_BYTES / sizeof(float), kParts = kTile / kPerPart;
    constexpr int kRows = 12 / kParts;
    for (int column = 0; column < width; column += kTile) {
        const int end = upper ? std::min(rows, column + kTile - 1) : rows;
        for (int row = 0; row < end; row += kRows) {
            // Past the end, the last row is done again.
            const float* factors[kRows];
            for (int i = 0; i < kRows; ++i) factors[i] = left[std::min(row + i, end - 1)];
            Floats sums[kRows][kParts] = {};
            for (int d = 0; d < depth; ++d) {
                Floats line[kParts];
                LOP_EACH_PART std::memcpy(&line[p], right[d] + column + p * kPerPart,
                                          sizeof(Floats));
#pragma GCC unroll 12
                for (int i = 0; i < kRows; ++i) {
                    LOP_EACH_PART sums[i][p] = multiply_add(factors[i][d], line[p], sums[i][p]);
                }
            }
#pragma GCC unroll 12
            for (int i = 0; i < kRows; ++i) {
                float* const to = out[std::min(row + i, end - 1)] + column;
                LOP_EACH_PART {
                    const Floats sum = sums[i][p];
                    std::memcpy(to + p * kPerPart, &sum, sizeof sum);
                }
            }
        }
    }
}

}  // namespace lop::LOP_TARGET
