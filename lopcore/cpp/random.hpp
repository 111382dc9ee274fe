// SplitMix64. The standard distributions differ between libraries, which would break seeds.
#pragma once

#include <cstdint>
#include <utility>

namespace lop {

class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t bits() {
        std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    int below(int limit) { return static_cast<int>((bits() >> 32) * limit >> 32); }

    template <class Sequence>
    void shuffle(Sequence& values) {
        for (int i = static_cast<int>(values.size()); i > 1; --i) {
            std::swap(values[i - 1], values[below(i)]);
        }
    }

private:
    std::uint64_t state_;
};

}  // namespace lop
