// Reading lines of plain arcs, which is most of the time that a large graph's file takes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "random.hpp"

namespace lop {

// Numbers labels from 0 as they come.
class Labels {
public:
    std::size_t size() const { return ends_.size() - 1; }
    std::string_view operator[](std::size_t id) const {
        return {text_.data() + ends_[id], ends_[id + 1] - ends_[id]};
    }

    std::int32_t number(std::string_view label) {
        const std::uint64_t key = key_of(label);
        Slot& slot = find(key, label);
        if (slot.id >= 0) return slot.id;
        const auto id = static_cast<std::int32_t>(size());
        slot = {key, id};
        ends_.push_back(text_.append(label).size());
        if (2 * size() > slots_.size()) {
            for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
                if (old.id >= 0) find(old.key, (*this)[old.id]) = old;
            }
        }
        return id;
    }

private:
    static constexpr std::uint64_t kHashed = std::uint64_t{1} << 63;  // no ASCII has this bit

    struct Slot {
        std::uint64_t key = 0;
        std::int32_t id = -1;
    };

    // A short label is its own key, which saves two misses of the cache.
    static std::uint64_t key_of(std::string_view label) {
        if (label.size() > 8) return std::hash<std::string_view>()(label) | kHashed;
        std::uint64_t key = 0;
        for (const char c : label) key = key << 8 | static_cast<unsigned char>(c);
        return key;
    }

    Slot& find(std::uint64_t key, std::string_view label) {
        for (std::size_t at = Random(key).bits();; ++at) {
            Slot& slot = slots_[at & (slots_.size() - 1)];
            if (slot.id < 0 || (slot.key == key && (key < kHashed || (*this)[slot.id] == label)))
                return slot;
        }
    }

    std::string text_;
    std::vector<std::size_t> ends_{0};
    std::vector<Slot> slots_ = std::vector<Slot>(1024);
};

// It refuses whatever needs a judgement or a message, and leaves the file to the full reader.
struct ArcTable {
    char separator;            // 0 for blanks
    std::string mark;          // the first cell of every line, if not empty
    std::vector<int> columns;  // tail, head, and weight if it is wanted

    Labels labels{};
    std::vector<std::int32_t> tails{}, heads{};
    // Whole weights, or from the first that is not, all as reals. Neither if lines have none.
    std::vector<std::int64_t> integers{};
    std::vector<double> reals{};
    std::size_t widest = 0;
    // Whether a weight has a point, and one that cannot be a thousands separator.
    bool has_point = false, sure_point = false;

    // Takes whole lines. False if one is not plain.
    bool add(std::string_view text) {
        std::vector<std::string_view> cells;
        while (!text.empty()) {
            std::string_view line = text.substr(0, text.find('\n'));
            text.remove_prefix(std::min(text.size(), line.size() + 1));
            if (!line.empty() && line.back() == '\r') line.remove_suffix(1);
            if (!split(line, cells) || !(cells.empty() || add_arc(cells))) return false;
        }
        return true;
    }

private:
    bool split(std::string_view line, std::vector<std::string_view>& cells) const {
        cells.clear();
        std::size_t first = 0, last = 0;  // of the cell's characters, less outer blanks
        for (std::size_t at = 0; at <= line.size(); ++at) {
            const bool end = at == line.size();
            const unsigned char c = end ? ' ' : line[at];
            const bool blank = c == ' ' || c == '\t';
            if (end || (separator ? c == separator : blank)) {
                if (first < last)
                    cells.push_back(line.substr(first, last - first));
                else if (separator && !end)
                    return false;
                first = last = 0;
            } else if (!blank) {
                if (c < ' ' || c > '~' || c == '"' || c == '#' || c == '%' || c == '>' || c == '}')
                    return false;
                if (first == last) first = at;
                last = at + 1;
            }
        }
        return true;
    }

    bool add_arc(const std::vector<std::string_view>& cells) {
        const int count = static_cast<int>(cells.size());
        if (count <= std::max(columns[0], columns[1]) || !(mark.empty() || cells[0] == mark))
            return false;
        if (columns.size() > 2 && columns[2] < count && !add_weight(cells[columns[2]]))
            return false;
        widest = std::max(widest, cells.size());
        tails.push_back(labels.number(cells[columns[0]]));
        heads.push_back(labels.number(cells[columns[1]]));
        const std::size_t weights = integers.size() + reals.size();
        return weights == 0 || weights == tails.size();
    }

    bool add_weight(std::string_view cell) {
        constexpr std::size_t kMostDigits = 18, kNone = std::string_view::npos;
        const std::string_view digits = cell.substr(cell[0] == '-');
        if (!digits.empty() && digits.find_first_not_of("0123456789") == kNone) {
            if (digits.size() > kMostDigits) return false;
            std::int64_t size = 0;
            for (const char digit : digits) size = 10 * size + (digit - '0');
            if (cell[0] == '-') size = -size;
            reals.empty() ? integers.push_back(size) : reals.push_back(static_cast<double>(size));
            return true;
        }
        if (cell.find_first_of(".eE") == kNone ||
            cell.find_first_not_of("0123456789.eE+-") != kNone)
            return false;
        const std::string text(cell);
        char* end;
        const double value = std::strtod(text.c_str(), &end);
        if (*end || !std::isfinite(value)) return false;
        if (const std::size_t point = cell.find('.'); point != kNone) {
            has_point = true;
            sure_point |= std::min(cell.find_first_of("eE"), cell.size()) - point != 4;
        }
        reals.insert(reals.end(), integers.begin(), integers.end());
        integers.clear();
        reals.push_back(value);
        return true;
    }
};

}  // namespace lop
