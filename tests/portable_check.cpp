// Prints a score from each kind of search, to compare the portable core between processors.
#include <cstdio>

#include "simd/portable.cpp"

int main() {
    constexpr int n = 70;
    lop::Random random(1);
    std::vector<std::int64_t> weights(n * n);
    for (auto& weight : weights) weight = random.below(100000);
    lop::Order order(n);
    std::iota(order.begin(), order.end(), 0);
    const auto search = lop::portable::make_search({weights.data(), n, order});

    lop::Budget endless, anneal(0.002), breed(0.0005);
    const long long descended = search->descend(order, endless);
    search->anneal(order, 5e4, 5e4, 1, anneal);
    const auto population = search->population(8, 0.5, 1);
    population->evolve(0, 1, breed);
    const long long annealed = search->score(order), bred = population->best().score;
    std::printf("%lld %lld %lld\n", descended, annealed, bred);
}
