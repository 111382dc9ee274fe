// Numbering the labels of a file on all the workers.
//
// Each use of a label is dealt into a bucket by its hash, so that one task sees all uses of a
// label. The distinct labels are then sorted by their first use, or by value if all are whole
// numbers.
#pragma once

#include <charconv>
#include <cstring>
#include <string_view>

#include "parallel/sorting.hpp"
#include "random.hpp"

namespace lop {

// A label of ASCII characters. A short one is its own bytes, which saves a miss of the cache. A
// long one points to text that ends in 0.
class Token {
public:
    static constexpr std::size_t kShort = 8;

    Token() = default;
    explicit Token(std::string_view text) : bits_(0) {
        if (text.size() > kShort) {
            bits_ = reinterpret_cast<std::uintptr_t>(text.data()) | kLong;
        } else {
            std::memcpy(&bits_, text.data(), text.size());
        }
    }

    // It is valid for as long as the token stays where it is.
    std::string_view text() const {
        if (bits_ & kLong) return reinterpret_cast<const char*>(bits_ & ~kLong);
        const char* own = reinterpret_cast<const char*>(&bits_);
        return {own, strnlen(own, kShort)};
    }

    std::uint64_t hash() const {
        return Random(bits_ & kLong ? std::hash<std::string_view>()(text()) : bits_).bits();
    }
    bool operator==(const Token& other) const {
        return bits_ == other.bits_ || (bits_ & other.bits_ & kLong && text() == other.text());
    }

private:
    static constexpr std::uint64_t kLong = std::uint64_t{1} << 63;  // no ASCII has this bit
    std::uint64_t bits_;
};

struct Numbered {
    Buffer<Token> labels;
    bool by_value;
};

// `pieces` holds the uses, and is emptied. Calls store(use, number) for each, counting from 0.
template <class Store>
Numbered number_labels(std::vector<std::vector<Token>>& pieces, Store store) {
    struct Use {
        Token token;
        std::uint32_t index, label;  // the label is numbered within its bucket
    };
    std::vector<std::size_t> firsts{0};
    for (const auto& piece : pieces) firsts.push_back(firsts.back() + piece.size());
    const std::size_t buckets = std::clamp<std::size_t>(firsts.back() / 8192, 1, 512);
    const auto each = [&](std::size_t first, std::size_t last, auto put) {
        std::uint32_t index = firsts[first];
        for (std::size_t p = first; p < last; ++p) {
            for (const Token token : pieces[p])
                put((token.hash() >> 32) * buckets >> 32, Use{token, index++, 0});
        }
    };
    const Buckets<Use> uses = distribute<Use>(pieces.size(), 1, buckets, each);
    for_each_task(pieces.size(), [&](std::size_t p) { pieces[p] = std::vector<Token>(); });

    std::vector<std::vector<Use>> distinct(buckets);
    for_each_task(buckets, [&](std::size_t b) {
        std::vector<Use> own;
        std::vector<std::int32_t> slots(64, -1);
        const auto find = [&](const Token& token) -> std::int32_t& {
            for (std::size_t at = token.hash();; ++at) {
                std::int32_t& slot = slots[at & (slots.size() - 1)];
                if (slot < 0 || own[slot].token == token) return slot;
            }
        };
        for (Use* use = uses.begin(b); use < uses.end(b); ++use) {
            std::int32_t& slot = find(use->token);
            use->label = slot >= 0 ? slot : (slot = own.size());
            if (use->label < own.size()) continue;
            own.push_back(*use);
            if (4 * own.size() < slots.size()) continue;
            slots.assign(2 * slots.size(), -1);
            for (const Use& first : own) find(first.token) = first.label;
        }
        distinct[b] = std::move(own);
    });

    std::vector<std::size_t> offsets{0};
    for (const auto& own : distinct) offsets.push_back(offsets.back() + own.size());
    const std::size_t n = offsets.back();
    const Buffer<Use> all(n);
    const Buffer<std::int64_t> values(n);
    std::atomic<bool> by_value{true};
    for_each_task(buckets, [&](std::size_t b) {
        for (Use first : distinct[b]) {
            const std::string_view text = first.token.text();
            first.label += offsets[b];
            const auto [end, error] =
                std::from_chars(text.begin(), text.end(), values[first.label]);
            if (by_value && (error != std::errc() || end != text.end() || text.size() > 30))
                by_value = false;
            all[first.label] = first;
        }
    });
    Buffer<Use> order = sorted(
        n, [&](std::size_t i) { return all[i]; },
        [](const Use& use) { return std::uint64_t{use.index}; });
    if (by_value) {
        const auto value = [&](const Use& use) {
            return values[use.label] + (std::uint64_t{1} << 63);
        };
        order = sorted(n, [&](std::size_t i) { return order[i]; }, value);
    }
    Buffer<Token> labels(n);
    const Buffer<std::int32_t> number(n);
    for_each_index(n,
                   [&](std::size_t i) { labels[i] = order[i].token, number[order[i].label] = i; });
    for_each_task(buckets, [&](std::size_t b) {
        for (const Use* use = uses.begin(b); use < uses.end(b); ++use)
            store(use->index, number[offsets[b] + use->label]);
    });
    return {std::move(labels), by_value};
}

}  // namespace lop
