// The sets of items with which a good ordering can begin, and the steps between them.
//
// Every good ordering is a path from the empty set to the full one. So the lattice holds them all,
// however many they are, and gives each item's range of ranks without listing them.
#pragma once

#include <iterator>
#include <limits>

#include "../random.hpp"
#include "losses.hpp"

namespace lop {

class Lattice {
public:
    using Gain = std::int64_t;

    // It keeps every ordering that gains `least_gain`, unless moving an item to one end would gain
    // more than `slack`: that one is not within `slack` of the best.
    Lattice(int n, std::vector<Gain> differences, Losses losses, Gain slack, std::size_t most_bytes)
        : n_(n),
          words_((n + 63) / 64),
          differences_(std::move(differences)),
          losses_(std::move(losses)),
          slack_(slack),
          most_bytes_(most_bytes),
          sets_(words_, 0),
          states_{{0, 0, kNone, 0}},
          totals_(n, 0) {
        for (int a = 0; a < n; ++a) {
            for (int b = 0; b < n; ++b) totals_[a] += differences_[a * n + b];
        }
    }

    // From here on, only about `width` sets of each size go on, so it holds a sample of orderings.
    void thin(std::size_t width, std::uint64_t seed) { width_ = width, thinning_ = Random(seed); }

    bool done() const { return done_; }
    bool overflowed() const {
        return steps_.size() * sizeof(Step) + states_.size() * (sizeof(State) + 8 * words_) >
               most_bytes_;
    }

    void grow(Budget& budget) {
        for (std::size_t count = 1; next_ < states_.size(); ++next_, ++count) {
            if (count % 64 == 0 && (overflowed() || budget.spent())) return;
            if (next_ == layer_end_) {  // the sets of one size are all known
                layer_size_ = states_.size() - layer_end_, layer_end_ = states_.size();
                table_.assign(1024, -1);
            }
            budget.charge(expand(next_), kTrianglesPerSecond);
        }
        for (std::size_t s = states_.size(); s--;) {
            if (size_of(s) == n_) states_[s].ahead = 0;
            for (const Step* step = begin(s); step < end(s); ++step)
                states_[s].ahead = std::max(states_[s].ahead, through(*step));
        }
        done_ = true;
    }

    Gain best() const { return states_[0].ahead; }

    // Each item's first and last position, in the orderings that gain `least`.
    std::vector<Gain> ranges(Gain least) const {
        std::vector<Gain> ends;
        for (int item = 0; item < n_; ++item) ends.insert(ends.end(), {n_, -1});
        for (std::size_t s = 0; s < states_.size(); ++s) {
            for (const Step* step = begin(s); step < end(s); ++step) {
                if (through(*step) == kNone || states_[s].gain + through(*step) < least) continue;
                ends[2 * step->item] = std::min<Gain>(ends[2 * step->item], size_of(s));
                ends[2 * step->item + 1] = std::max<Gain>(ends[2 * step->item + 1], size_of(s));
            }
        }
        return ends;
    }

    // Up to `most` of those orderings, end to end. Without `random`, the first is a best one.
    std::vector<Gain> orderings(Gain least, std::size_t most, Random* random) const {
        std::vector<Gain> found, path;
        list(0, least, most * n_, random, path, found);
        return found;
    }

private:
    static constexpr Gain kNone = std::numeric_limits<Gain>::min();

    struct State {
        double loss;
        Gain gain, ahead;  // the most up to here, and from here on
        std::size_t first_step;
    };

    struct Step {
        std::int32_t to, item;
        Gain gain;
    };

    const Word* set(std::size_t s) const { return &sets_[s * words_]; }
    const Step* begin(std::size_t s) const { return steps_.data() + states_[s].first_step; }
    const Step* end(std::size_t s) const {
        return s + 1 < states_.size() ? begin(s + 1) : steps_.data() + steps_.size();
    }

    int size_of(std::size_t s) const {
        int count = 0;
        for (int w = 0; w < words_; ++w) count += __builtin_popcountll(set(s)[w]);
        return count;
    }

    Gain through(const Step& step) const {
        return states_[step.to].ahead == kNone ? kNone : step.gain + states_[step.to].ahead;
    }

    double expand(std::size_t s) {
        placed_.assign(set(s), set(s) + words_);
        states_[s].first_step = steps_.size();
        if (layer_size_ > width_ && thinning_.bits() % layer_size_ >= width_) return 1;
        rest_.clear();
        for (int item = 0; item < n_; ++item) {
            if (!has(placed_.data(), item)) rest_.push_back(item);
        }
        double work = n_;
        for (const int item : rest_) {
            if (!losses_.may_follow(placed_.data(), item)) continue;
            Gain gain = 0, lead = 0;
            for (const int other : rest_) {
                lead += differences_[item * n_ + other];
                gain += other < item ? differences_[item * n_ + other] : 0;
            }
            work += 2 * n_;
            if (-lead > slack_ || totals_[item] - lead > slack_) continue;
            const double loss = states_[s].loss + losses_.of_placing(placed_.data(), rest_, item);
            if (loss > losses_.affordable()) continue;
            placed_[item / 64] ^= Word{1} << item % 64;
            const std::int32_t to = state_of_placed();
            placed_[item / 64] ^= Word{1} << item % 64;
            states_[to].loss = std::min(states_[to].loss, loss);
            states_[to].gain = std::max(states_[to].gain, states_[s].gain + gain);
            steps_.push_back({to, item, gain});
        }
        return work;
    }

    std::int32_t& slot(const Word* wanted) {
        Word hash = 0;
        for (int w = 0; w < words_; ++w) hash = Random(hash ^ wanted[w]).bits();
        for (;; ++hash) {
            std::int32_t& found = table_[hash & (table_.size() - 1)];
            if (found < 0 || std::equal(wanted, wanted + words_, set(found))) return found;
        }
    }

    std::int32_t state_of_placed() {
        if (2 * (states_.size() - layer_end_) > table_.size()) {
            table_.assign(4 * table_.size(), -1);
            for (std::size_t s = layer_end_; s < states_.size(); ++s) slot(set(s)) = s;
        }
        std::int32_t& found = slot(placed_.data());
        if (found < 0) {
            found = states_.size();
            sets_.insert(sets_.end(), placed_.begin(), placed_.end());
            states_.push_back({HUGE_VAL, kNone, kNone, 0});
        }
        return found;
    }

    void list(std::size_t s, Gain needed, std::size_t most, Random* random, std::vector<Gain>& path,
              std::vector<Gain>& found) const {
        if (static_cast<int>(path.size()) == n_)
            found.insert(found.end(), path.begin(), path.end());
        std::vector<Step> steps;
        std::copy_if(begin(s), end(s), std::back_inserter(steps),
                     [&](const Step& step) { return through(step) >= needed; });
        std::stable_sort(steps.begin(), steps.end(),
                         [&](const Step& a, const Step& b) { return through(a) > through(b); });
        if (random) random->shuffle(steps);
        for (const Step& step : steps) {
            if (found.size() >= most) return;
            path.push_back(step.item);
            list(step.to, needed - step.gain, most, random, path, found);
            path.pop_back();
        }
    }

    int n_, words_;
    std::vector<Gain> differences_;
    Losses losses_;
    Gain slack_;
    std::size_t most_bytes_, next_ = 0, layer_end_ = 0, layer_size_ = 0, width_ = SIZE_MAX;
    Random thinning_{0};
    bool done_ = false;
    std::vector<Word> sets_, placed_;
    std::vector<State> states_;
    std::vector<Step> steps_;
    std::vector<Gain> totals_;
    std::vector<int> rest_;
    std::vector<std::int32_t> table_;
};

}  // namespace lop
