// Reading lines of plain arcs, which is most of the time that a large graph's file takes.
//
// The text is cut into ranges of bytes that end with a line, and the workers read them apart.
#pragma once

#include <cmath>
#include <string>

#include "labels.hpp"

namespace lop {

struct ArcLayout {
    char separator;            // 0 for blanks
    std::string mark;          // the first cell of every line, if not empty
    std::vector<int> columns;  // tail, head, and weight if it is wanted
};

// The arcs of some whole lines. It refuses whatever needs a judgement or a message, and leaves the
// file to the full reader.
struct ArcLines {
    std::vector<Token> ends;
    std::vector<char> long_labels;  // which tokens point into, so it never grows past its capacity
    // Whole weights, or from the first that is not, all as reals. Neither if lines have none.
    std::vector<std::int64_t> integers;
    std::vector<double> reals;
    std::size_t widest = 0;
    // Whether a weight has a point, and one that cannot be a thousands separator.
    bool has_point = false, sure_point = false;

    std::size_t weights() const { return integers.size() + reals.size(); }

    // False if a line is not plain.
    bool read(std::string_view text, const ArcLayout& layout) {
        const std::size_t most_bytes = 2 * (text.size() + 1);  // a column may be both ends
        std::vector<std::string_view> cells;
        ends.reserve(2 * std::count(text.begin(), text.end(), '\n') + 2);
        while (!text.empty()) {
            std::string_view line = text.substr(0, text.find('\n'));
            text.remove_prefix(std::min(text.size(), line.size() + 1));
            if (!line.empty() && line.back() == '\r') line.remove_suffix(1);
            if (!split(line, layout.separator, cells)) return false;
            if (!cells.empty() && !add_arc(cells, layout, most_bytes)) return false;
        }
        return true;
    }

private:
    static bool split(std::string_view line, char separator, std::vector<std::string_view>& cells) {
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

    bool add_arc(const std::vector<std::string_view>& cells, const ArcLayout& layout,
                 std::size_t most_bytes) {
        const auto& [separator, mark, columns] = layout;
        const int count = static_cast<int>(cells.size());
        if (count <= std::max(columns[0], columns[1]) || !(mark.empty() || cells[0] == mark))
            return false;
        if (columns.size() > 2 && columns[2] < count && !add_weight(cells[columns[2]]))
            return false;
        widest = std::max(widest, cells.size());
        for (std::string_view label : {cells[columns[0]], cells[columns[1]]}) {
            if (label.size() > Token::kShort) {
                long_labels.reserve(most_bytes);
                const auto copy = long_labels.insert(long_labels.end(), label.begin(), label.end());
                label = {&*copy, label.size()};
                long_labels.push_back(0);
            }
            ends.emplace_back(label);
        }
        return weights() == 0 || 2 * weights() == ends.size();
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

class ArcTable {
public:
    std::size_t arcs = 0, widest = 0, weights = 0;
    bool has_point = false, sure_point = false, real = false;

    explicit ArcTable(ArcLayout layout) : layout_(std::move(layout)) {}
    ArcTable(ArcTable&&) = default;

    // Takes whole lines. False if one is not plain.
    bool add(std::string_view text) {
        constexpr std::size_t kRange = 1 << 15;
        const auto line_from = [&](std::size_t at) {
            return at ? std::min(text.find('\n', at - 1), text.size() - 1) + 1 : 0;
        };
        const std::size_t before = ranges_.size();
        ranges_.resize(before + chunks(text.size(), kRange));
        std::atomic<bool> plain{true};
        for_each_chunk(text.size(), kRange, [&](std::size_t first, std::size_t last) {
            if (!plain) return;
            ArcLines own;
            const std::size_t begin = line_from(first);
            if (!own.read(text.substr(begin, line_from(last) - begin), layout_)) plain = false;
            ranges_[before + first / kRange] = std::move(own);
        });
        for (auto own = ranges_.begin() + before; own < ranges_.end(); ++own) {
            arcs += own->ends.size() / 2, weights += own->weights();
            widest = std::max(widest, own->widest), real |= !own->reals.empty();
            has_point |= own->has_point, sure_point |= own->sure_point;
        }
        return plain && (weights == 0 || weights == arcs);
    }

    // Once, after the last lines. The labels are valid for as long as the table is.
    Numbered take_ends(std::int32_t* tails, std::int32_t* heads) {
        std::vector<std::vector<Token>> pieces;
        for (ArcLines& range : ranges_) pieces.push_back(std::move(range.ends));
        return number_labels(pieces, [&](std::size_t use, std::int32_t number) {
            std::int32_t* const ends = use % 2 ? heads : tails;
            ends[use / 2] = number;
        });
    }

    template <class W>
    Buffer<W> take_weights() {
        std::vector<std::size_t> firsts{0};
        for (const ArcLines& range : ranges_) firsts.push_back(firsts.back() + range.weights());
        Buffer<W> all(firsts.back());
        for_each_task(ranges_.size(), [&](std::size_t r) {
            const auto integers = std::move(ranges_[r].integers);
            const auto reals = std::move(ranges_[r].reals);
            std::copy(integers.begin(), integers.end(), all.data() + firsts[r]);
            std::copy(reals.begin(), reals.end(), all.data() + firsts[r]);
        });
        return all;
    }

private:
    ArcLayout layout_;
    std::vector<ArcLines> ranges_;
};

}  // namespace lop
