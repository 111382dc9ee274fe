// Everything that the vector code includes. A target reads this before it switches instruction
// set: the linker keeps one copy of each shared inline function, and that copy must run anywhere.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "../products.hpp"
#include "../random.hpp"
#include "../search.hpp"
