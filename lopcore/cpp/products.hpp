// The product of two small matrices of floats, for each instruction set.
#pragma once

namespace lop {

// Widths are multiples of this.
constexpr int kTile = 16;

// out[i] = the sum over d of left[i][d] * right[d], for rows that lie anywhere. With `upper`, only
// the tiles that reach above the diagonal are written.
using Multiply = void(const float* const* left, const float* const* right, float* const* out,
                      int rows, int depth, int width, bool upper);

namespace avx512 {
Multiply multiply;
}
namespace avx2 {
Multiply multiply;
}
namespace portable {
Multiply multiply;
}

}  // namespace lop
