#if defined(__x86_64__)
#include "baseline.hpp"

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma,bmi,bmi2"))), apply_to = function)
#else
#pragma GCC target("avx2,fma,bmi,bmi2")
#endif

#define LOP_TARGET avx2
#define LOP_VECTOR_BYTES 32
#include "target.hpp"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
