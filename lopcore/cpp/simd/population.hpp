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

template <class W>
class Memetic final : public Population {
public:
    Memetic(const Blocks<W>& blocks, int size, std::uint64_t seed)
        : blocks_(blocks), descent_(blocks), size_(size), random_(seed) {
        best_.order.resize(blocks.size());
        std::iota(best_.order.begin(), best_.order.end(), 0);
        best_.score = score_of(blocks, best_.order);
    }

    void add(Order order) override {
        Member member;
        member.score = descent_.run(order, nullptr, random_.below(blocks_.count()));
        member.position.resize(order.size());
        for (std::size_t g = 0; g < order.size(); ++g) member.position[order[g]] = g;
        member.order = std::move(order);
        if (member.score > best_.score) best_ = member;
        members_.push_back(std::move(member));
    }

    void evolve(double begin, double end, Effort& effort) override {
        for (double done = 0; done < 1; done = effort.fraction()) {
            const int count = members_.size();
            if (count < size_) {
                Order order = best_.order;
                random_.shuffle(order);
                add(std::move(order));
            } else if (count < 2 * size_) {
                if (first_distance_ < 0) first_distance_ = mean_distance() * kFirstDistance;
                add(child());
            } else {
                keep_diverse(first_distance_ * (1 - begin - (end - begin) * done));
            }
            effort.charge(descent_.take_work() + 2 * blocks_.size());
        }
    }

    const Scored& best() const override { return best_; }

private:
    // The distance kept at first, as a share of the mean distance between the first members.
    static constexpr double kFirstDistance = 0.45;

    const Member& tournament() {
        const Member& a = members_[random_.below(size_)];
        const Member& b = members_[random_.below(size_)];
        return a.score >= b.score ? a : b;
    }

    Order child() {
        const Member& a = tournament();
        const Member& b = tournament();
        return random_.below(2) ? cross_cycles(a, b, random_) : cross_span(a, b, random_);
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
                const int room = std::min(nearest[i], enough) - std::min(nearest[next], enough);
                if (room > 0 || (room == 0 && members_[i].score > members_[next].score)) next = i;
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
    Descent<W> descent_;
    int size_;
    Random random_;
    std::vector<Member> members_;  // the parents, then this generation's children
    Scored best_;
    double first_distance_ = -1;
};

}  // namespace lop::LOP_TARGET
