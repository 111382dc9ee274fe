// Ways to make one ordering from two.
#pragma once

namespace lop::LOP_TARGET {

struct Member : Scored {
    Order position;  // the inverse of `order`
};

// Cycle crossover: every item keeps the position that it has in one of the parents.
inline Order cross_cycles(const Member& a, const Member& b, Random& random) {
    Order child(a.order.size(), -1);
    for (std::size_t start = 0; start < child.size(); ++start) {
        if (child[start] >= 0) continue;
        const Order& donor = random.bits() & 1 ? a.order : b.order;
        for (int g = start; child[g] < 0; g = a.position[b.order[g]]) child[g] = donor[g];
    }
    return child;
}

// The items of a random span of `a` take the order that they have in `b`.
inline Order cross_span(const Member& a, const Member& b, Random& random) {
    const int n = a.order.size(), width = n / 8 + random.below(n / 2 + 1);
    const int start = random.below(n + width) - width;  // may hang over either end
    Order child = a.order;
    int next = std::max(start, 0);
    for (const Item item : b.order) {
        if (a.position[item] >= start && a.position[item] < start + width) child[next++] = item;
    }
    return child;
}

}  // namespace lop::LOP_TARGET
