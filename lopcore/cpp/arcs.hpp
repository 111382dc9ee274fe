// An instance's arcs as three columns, on all the workers.
#pragma once

#include <cmath>
#include <cstring>
#include <stdexcept>

#include "parallel/sorting.hpp"
#include "random.hpp"

namespace lop {

template <class W>
struct Columns {
    Buffer<std::int32_t> tails, heads;
    Buffer<W> weights;
    double magnitude;  // of those that are no loop, in all
};

// Sorts the arcs by tail and head, and adds parallel ones in the order in which they came, as that
// shows in a real sum. Those that come to 0 are dropped. With no `weights`, each counts 1.
template <class W>
Columns<W> summed(std::size_t n, std::size_t count, const std::int32_t* tails,
                  const std::int32_t* heads, const W* weights, bool loops) {
    struct Entry {
        std::uint64_t cell;
        W weight;
    };
    const int shift = bucket_shift(n);
    const auto each = [&](std::size_t first, std::size_t last, auto put) {
        for (std::size_t a = first; a < last; ++a) {
            const std::uint64_t tail = tails[a], head = heads[a];
            if (tail >= n || head >= n) throw std::invalid_argument("an arc ends at no item");
            if (loops || tail != head)
                put(tail >> shift, Entry{tail << 32 | head, weights ? weights[a] : 1});
        }
    };
    const Buckets<Entry> entries = distribute<Entry>(count, 8192, chunks(n, 1 << shift), each);
    std::vector<std::size_t> firsts(entries.size() + 1, 0);
    for_each_task(entries.size(), [&](std::size_t b) {
        Entry *const begin = entries.begin(b), *const end = entries.end(b), *kept = begin;
        const auto cell = [](const Entry& entry) { return entry.cell; };
        if (!std::is_sorted(begin, end,
                            [](const Entry& x, const Entry& y) { return x.cell < y.cell; }))
            sort_by_key(begin, Buffer<Entry>(end - begin).data(), end - begin, cell);
        for (const Entry* entry = begin; entry < end;) {
            const std::uint64_t own = entry->cell;
            std::conditional_t<std::is_integral_v<W>, __int128, W> sum = 0;
            for (; entry < end && entry->cell == own; ++entry) sum += entry->weight;
            if (sum != static_cast<W>(sum) || !std::isfinite(static_cast<double>(sum)))
                throw std::overflow_error("");
            if (sum != 0) *kept++ = {own, static_cast<W>(sum)};
        }
        firsts[b + 1] = kept - begin;
    });
    for (std::size_t b = 0; b < entries.size(); ++b) firsts[b + 1] += firsts[b];
    const std::size_t m = firsts.back();
    Columns<W> arcs{Buffer<std::int32_t>(m), Buffer<std::int32_t>(m), Buffer<W>(m), 0};
    arcs.magnitude = sum_chunks(entries.size(), 1, [&](std::size_t b, std::size_t) {
        double magnitude = 0;
        const Entry* entry = entries.begin(b);
        for (std::size_t a = firsts[b]; a < firsts[b + 1]; ++a, ++entry) {
            arcs.tails[a] = entry->cell >> 32,
            arcs.heads[a] = static_cast<std::int32_t>(entry->cell);
            arcs.weights[a] = entry->weight;
            if (arcs.tails[a] != arcs.heads[a])
                magnitude += std::abs(static_cast<double>(entry->weight));
        }
        return magnitude;
    });
    return arcs;
}

// What one pass tells of the arcs that are no loop. The sums mean something for integers only.
struct Survey {
    std::int64_t arcs, positive, negative;
    std::uint64_t checksum;

    void operator+=(const Survey& other) {
        arcs += other.arcs, positive += other.positive, negative += other.negative;
        checksum += other.checksum;
    }
};

inline Survey survey(std::size_t count, const std::int32_t* tails, const std::int32_t* heads,
                     const std::int64_t* weights) {
    return sum_chunks(count, 8192, [&](std::size_t first, std::size_t last) {
        Survey own{};
        for (std::size_t a = first; a < last; ++a) {
            if (tails[a] == heads[a]) continue;
            const std::int64_t weight = weights[a];
            const std::uint64_t ends = Random(std::uint64_t(tails[a]) << 32 | heads[a]).bits();
            own += {1, std::max<std::int64_t>(weight, 0), std::min<std::int64_t>(weight, 0),
                    Random(ends ^ weight).bits()};
        }
        return own;
    });
}

}  // namespace lop
