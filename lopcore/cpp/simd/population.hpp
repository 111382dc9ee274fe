// Memetic search. Survivors are kept apart by a distance that shrinks to zero over the budget,
// the rule of Lugo, Segura and Miranda (2022).
#pragma once

#include "crossover.hpp"
#include "descent.hpp"

namespace lop::LOP_TARGET {

// Spearman's footrule.
inline int distance(const Member& a, const Member& b) {
    const Item *x = a.position.data(), *y = b.position.data();
    const int n = a.position.size();
    int total = 0;
    for (int i = 0; i < n; ++i) {
        const Item gap = x[i] - y[i];
        total += static_cast<Item>(gap < 0 ? -gap : gap);
    }
    return total;
}

// Most of the search descends on `rough`, the weights in 16 bits, if there are any such.
template <class W>
class Memetic final : public Population {
public:
    Memetic(const Blocks<W>& blocks, const Blocks<std::int16_t>* rough, int size, double spacing,
            std::uint64_t seed)
        : blocks_(blocks), exact_(blocks), size_(size), spacing_(spacing), random_(seed) {
        if (rough) rough_.emplace(*rough);
        best_.order.resize(blocks.size());
        std::iota(best_.order.begin(), best_.order.end(), 0);
        best_.score = score_of(blocks, best_.order);
    }

    void add(Order order) override {
        if (rough_) polish(order);
        admit(std::move(order));
    }

    void evolve(double begin, double end, Budget& budget) override {
        for (double done = 0; done < 1; done = budget.progress()) {
            const int count = members_.size();
            const double progress = begin + (end - begin) * done;
            if (count < size_) {
                Order order = best_.order;
                random_.shuffle(order);
                admit(std::move(order));
            } else if (count < 2 * size_) {
                if (first_distance_ < 0) first_distance_ = mean_distance() * spacing_;
                admit(child());
            } else {
                keep_diverse(first_distance_ * (1 - progress));
                if (rough_ && progress > kRoughShare) go_exact();
            }
            budget.charge(
                exact_.take_work() + (rough_ ? rough_->take_work() : 0) + 4 * blocks_.size(),
                kRowsPerSecond);
        }
    }

    const Scored& best() const override { return best_; }

private:
    static constexpr double kRoughShare = 0.9;
    static constexpr int kSuitors = 5;

    void admit(Order order) {
        Member member;
        const int first_block = random_.below(blocks_.count());
        member.score = rough_ ? rough_->run(order, nullptr, first_block)
                              : exact_.run(order, nullptr, first_block);
        member.position.resize(order.size());
        for (std::size_t g = 0; g < order.size(); ++g) member.position[order[g]] = g;
        member.order = std::move(order);
        if (!rough_ && member.score > best_.score) best_ = member;
        if (rough_ && member.score > best_rough_score_) {
            best_rough_score_ = member.score;
            polish(member.order);
        }
        members_.push_back(std::move(member));
    }

    void polish(Order order) {
        const Score score = exact_.run(order);
        if (score > best_.score) best_ = {std::move(order), score};
    }

    void go_exact() {
        rough_.reset();
        for (Member& member : std::exchange(members_, {})) admit(std::move(member.order));
    }

    const Member& tournament() {
        const Member& a = members_[random_.below(size_)];
        const Member& b = members_[random_.below(size_)];
        return a.score >= b.score ? a : b;
    }

    // The nearest of a few. Children of neighbours take each basin to its own bottom, without
    // which the first basin to get there would crowd out deeper ones.
    const Member& mate(const Member& a) {
        const Member* nearest = &a;
        int least = std::numeric_limits<int>::max();
        for (int tried = 0; tried < kSuitors; ++tried) {
            const Member& b = tournament();
            const int apart = distance(a, b);
            if (apart > 0 && apart < least) least = apart, nearest = &b;
        }
        return *nearest;
    }

    Order child() {
        const Member& a = tournament();
        const Member& b = mate(a);
        return random_.below(3) ? cross_span(a, b, random_) : cross_cycles(a, b, random_);
    }

    double mean_distance() const {
        double total = 0;
        for (int i = 0; i < size_; ++i) total += distance(members_[i], members_[(i + 1) % size_]);
        return total / size_;
    }

    // Takes the best member that is far enough from those taken; if none is, the farthest.
    void keep_diverse(double least) {
        const int count = members_.size();
        std::vector<int> nearest(count, std::numeric_limits<int>::max());
        const int enough = std::max(1.0, least);
        for (int kept = 0; kept < size_; ++kept) {
            int next = kept;
            for (int i = kept + 1; i < count; ++i) {
                const int further = std::min(nearest[i], enough) - std::min(nearest[next], enough);
                if (further > 0 || (further == 0 && members_[i].score > members_[next].score))
                    next = i;
            }
            std::swap(members_[kept], members_[next]);
            std::swap(nearest[kept], nearest[next]);
            for (int i = kept + 1; i < count; ++i) {
                nearest[i] = std::min(nearest[i], distance(members_[i], members_[kept]));
            }
        }
        members_.resize(size_);
    }

    const Blocks<W>& blocks_;
    Descent<W> exact_;
    std::optional<Descent<std::int16_t>> rough_;
    int size_;
    double spacing_;  // the distance kept at first, as a share of that between the first members
    Random random_;
    std::vector<Member> members_;  // the parents, then this generation's children
    Scored best_;
    Score best_rough_score_ = std::numeric_limits<Score>::min();
    double first_distance_ = -1;
};

}  // namespace lop::LOP_TARGET
