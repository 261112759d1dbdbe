#include "herald/tools/bench/qsm/figures.h"

#include <algorithm>
#include <numeric>

namespace herald::bench {

Row Timings::summarize(const Case& of, const std::string& backend) {
    std::ranges::sort(window_s);
    const auto percentile = [&](std::size_t percent) { return window_s[(percent * window_s.size() + 99) / 100 - 1]; };
    const auto ratio = [](std::uint64_t part, std::uint64_t whole) {
        return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
    };
    const std::uint64_t tasks = counted.cache_hits + counted.cache_misses;
    return {of,
            backend,
            operations,
            window_s.size(),
            static_cast<double>(operations) / std::accumulate(window_s.begin(), window_s.end(), 0.0),
            {percentile(50), percentile(90), percentile(99)},
            ratio(tasks, counted.batches),
            ratio(counted.cache_hits, tasks),
            ratio(bytes, operations)};
}

}  // namespace herald::bench
