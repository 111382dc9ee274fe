// 128-bit vectors: SSE2 on x86-64, NEON on ARM, plain loops elsewhere.
#include "baseline.hpp"

#define LOP_TARGET portable
#define LOP_VECTOR_BYTES 16
#include "target.hpp"
