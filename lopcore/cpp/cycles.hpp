// Separation of the 3-cycle inequalities  0 <= x[i][j] + x[j][k] - x[i][k] <= 1,  i < j < k.
#pragma once

#include "common.hpp"

namespace lop {

struct Triangle {
    Item i, j, k;
};

// Calls visit(triangle, sum) where the sum is more than `tolerance` outside [0, 1], for one i.
// `x` is n by n and row-major; only the entries above the diagonal are read.
template <class Visit>
void for_each_violated(const double* x, int n, int i, double tolerance, Visit visit) {
    const double* from_i = x + static_cast<std::size_t>(i) * n;
    for (int j = i + 1; j < n; ++j) {
        const double* from_j = x + static_cast<std::size_t>(j) * n;
        const double centre = from_i[j] - 0.5, limit = 0.5 + tolerance;
        for (int k = j + 1; k < n; ++k) {
            const double offset = centre + from_j[k] - from_i[k];
            if (std::abs(offset) > limit) visit(Triangle{Item(i), Item(j), Item(k)}, offset + 0.5);
        }
    }
}

// The most violated triangles, with no pair in more than `per_pair` of them: rows that share
// pairs tend to be repaired together, and would only slow the LP down.
inline std::vector<Triangle> violated_triangles(const double* x, int n, std::size_t most,
                                                int per_pair, double tolerance) {
    struct Found {
        float violation;
        std::uint32_t tie;
        Triangle triangle;
    };
    const auto worse = [](const Found& a, const Found& b) {
        return a.violation != b.violation ? a.violation > b.violation : a.tie < b.tie;
    };
    std::vector<Found> found;
    const std::size_t kept = 50 * most;
    std::uint32_t tie = 0;
    for (int i = 0; i < n; ++i) {
        for_each_violated(x, n, i, tolerance, [&](Triangle triangle, double sum) {
            tie += 0x9e3779b9;  // distinct, and unrelated to position
            found.push_back({static_cast<float>(std::abs(sum - 0.5)), tie, triangle});
        });
        if (found.size() > 2 * kept) {
            std::nth_element(found.begin(), found.begin() + kept, found.end(), worse);
            found.resize(kept);
        }
    }
    std::sort(found.begin(), found.end(), worse);

    std::vector<Triangle> chosen;
    std::vector<int> uses(static_cast<std::size_t>(n) * n, 0);
    for (const Found& entry : found) {
        const auto [i, j, k] = entry.triangle;
        int &a = uses[i * n + j], &b = uses[j * n + k], &c = uses[i * n + k];
        if (std::max({a, b, c}) >= per_pair) continue;
        ++a, ++b, ++c;
        chosen.push_back(entry.triangle);
        if (chosen.size() == most) break;
    }
    return chosen;
}

}  // namespace lop
