// Coverage-guided fuzzing of the C++ parsers:
//   clang++ -std=c++17 -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
//       -Ilopcore/cpp tests/fuzz_parsers.cpp -o fuzz && ./fuzz -max_total_time=60
#include "arc_table.hpp"
#include "integers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size < 2) return 0;
    const std::string_view text(reinterpret_cast<const char*>(data) + 2, size - 2);
    const char separator = "\0,;\t|"[data[0] % 5];
    std::vector<std::int64_t> values;
    lop::parse_integers(text, separator, values);

    const std::vector<int> columns[] = {{0, 1}, {0, 1, 2}, {2, 0, 1}, {1, 2, 3}};
    lop::ArcTable table({separator, data[1] & 4 ? "a" : "", columns[data[1] % 4]});
    if (table.add(text) && table.add(text)) {
        std::vector<std::int32_t> tails(table.arcs), heads(table.arcs);
        const lop::Numbered numbered = table.take_ends(tails.data(), heads.data());
        for (const std::int32_t tail : tails) values.push_back(numbered.labels[tail].text().size());
        table.take_weights<double>();
    }
    return 0;
}
