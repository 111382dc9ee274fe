// The baseline: the usual insertion descent, which reads C[i][j] - C[j][i] one pair at a time.
#include <algorithm>
#include <cstdint>

extern "C" void descend(const std::int32_t* c, int n, std::int32_t* order) {
    for (bool moved = true; moved;) {
        moved = false;
        for (int from = 0; from < n; ++from) {
            const int i = order[from];
            std::int64_t best = 0, gain = 0;
            int to = from;
            for (int g = from - 1; g >= 0; --g) {
                gain += c[i * n + order[g]] - c[order[g] * n + i];
                if (gain > best) best = gain, to = g;
            }
            gain = 0;
            for (int g = from + 1; g < n; ++g) {
                gain += c[order[g] * n + i] - c[i * n + order[g]];
                if (gain > best) best = gain, to = g;
            }
            if (to < from) std::rotate(order + to, order + from, order + from + 1);
            if (to > from) std::rotate(order + from, order + from + 1, order + to + 1);
            moved |= to != from;
        }
    }
}
