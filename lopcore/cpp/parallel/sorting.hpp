// Sorting on all the workers: values are dealt into buckets, and each bucket is then one task.
#pragma once

#include "buffer.hpp"
#include "workers.hpp"

namespace lop {

template <class T>
struct Buckets {
    Buffer<T> values;
    std::vector<std::size_t> cuts;

    std::size_t size() const { return cuts.size() - 1; }
    T* begin(std::size_t b) const { return values.data() + cuts[b]; }
    T* end(std::size_t b) const { return values.data() + cuts[b + 1]; }
};

// each(first, last, put) calls put(bucket, value) for what some of the `n` sources hold. It is
// called twice, to count and to write. Values keep the order of their sources within a bucket.
template <class T, class Each>
Buckets<T> distribute(std::size_t n, std::size_t least_grain, std::size_t buckets, Each each) {
    constexpr std::size_t kMostChunks = 256;
    const std::size_t grain = std::max(least_grain, chunks(n, kMostChunks));
    std::vector<std::uint32_t> next(chunks(n, grain) * buckets);
    for_each_chunk(n, grain, [&](std::size_t first, std::size_t last) {
        std::uint32_t* const counts = &next[first / grain * buckets];
        each(first, last, [&](std::size_t b, const T&) { ++counts[b]; });
    });
    std::vector<std::uint32_t> sizes(buckets);
    for (std::size_t row = 0; row < next.size(); row += buckets) {
        for (std::size_t b = 0; b < buckets; ++b)
            sizes[b] += std::exchange(next[row + b], sizes[b]);
    }
    std::vector<std::size_t> cuts{0};
    for (const std::uint32_t size : sizes) cuts.push_back(cuts.back() + size);
    Buffer<T> values(cuts.back());
    for_each_chunk(n, grain, [&](std::size_t first, std::size_t last) {
        std::uint32_t* const places = &next[first / grain * buckets];
        each(first, last,
             [&](std::size_t b, const T& value) { values[cuts[b] + places[b]++] = value; });
    });
    return {std::move(values), std::move(cuts)};
}

// The shift that puts `n` numbers into a few hundred buckets, or into one if they are few.
inline int bucket_shift(std::size_t n) {
    int shift = 8;
    while (n >> shift >= 512) ++shift;
    return shift;
}

// A radix sort from the highest bit in which the keys differ. `spare` is as long.
template <class T, class Key>
void sort_by_key(T* values, T* spare, std::size_t n, Key key) {
    constexpr std::size_t kFew = 32;
    if (n <= kFew) {
        for (std::size_t i = 1; i < n; ++i) {
            const T value = values[i];
            std::size_t at = i;
            for (; at && key(value) < key(values[at - 1]); --at) values[at] = values[at - 1];
            values[at] = value;
        }
        return;
    }
    std::uint64_t low = key(values[0]), high = low;
    for (std::size_t i = 0; i < n; ++i)
        low = std::min(low, key(values[i])), high = std::max(high, key(values[i]));
    if (low == high) return;
    const int bits = std::min(10, 63 - __builtin_clzll(n));
    const int shift = std::max(0, 64 - __builtin_clzll(high - low) - bits), digits = 1 << bits;
    std::uint32_t next[1026];
    std::fill_n(next, digits + 2, 0);
    for (std::size_t i = 0; i < n; ++i) ++next[((key(values[i]) - low) >> shift) + 2];
    for (int d = 2; d < digits + 2; ++d) next[d] += next[d - 1];
    for (std::size_t i = 0; i < n; ++i)
        spare[next[((key(values[i]) - low) >> shift) + 1]++] = values[i];
    std::copy_n(spare, n, values);
    for (int d = 0; d < digits; ++d) {
        if (next[d + 1] - next[d] > 1)
            sort_by_key(values + next[d], spare, next[d + 1] - next[d], key);
    }
}

// A stable sample sort of value(0) to value(n - 1), by a key of 64 bits.
template <class Value, class Key>
auto sorted(std::size_t n, Value value, Key key) {
    using T = decltype(value(n));
    constexpr std::size_t kSamples = 8;  // for each bucket
    std::size_t buckets = 1;
    while (buckets < 512 && buckets * 2048 <= n) buckets *= 2;
    std::vector<std::uint64_t> sample, splitters(buckets);
    for (std::size_t s = 0; buckets > 1 && s < kSamples * buckets; ++s)
        sample.push_back(key(value(s * n / (kSamples * buckets))));
    std::vector<std::uint64_t> spare(sample.size());
    sort_by_key(sample.data(), spare.data(), sample.size(), [](std::uint64_t k) { return k; });
    for (std::size_t b = 1; b < buckets; ++b) splitters[b] = sample[b * kSamples];
    Buffer<std::uint16_t> bucket(n);
    for_each_index(n, [&](std::size_t i) {
        const std::uint64_t own = key(value(i));
        std::size_t b = 0;
        for (std::size_t step = buckets / 2; step; step /= 2)
            b += step & -std::size_t{splitters[b + step] <= own};
        bucket[i] = b;
    });
    Buckets<T> dealt = distribute<T>(n, 4096, buckets, [&](std::size_t a, std::size_t b, auto put) {
        for (std::size_t i = a; i < b; ++i) put(bucket[i], value(i));
    });
    for_each_task(buckets, [&](std::size_t b) {
        const Buffer<T> scratch(dealt.end(b) - dealt.begin(b));
        sort_by_key(dealt.begin(b), scratch.data(), scratch.size(), key);
    });
    return std::move(dealt.values);
}

}  // namespace lop
