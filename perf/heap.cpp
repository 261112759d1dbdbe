// The baseline for `herald bench phold`: the same model in a plain loop over one binary heap.
// usage: perf_heap NODES START_EVENTS REMOTE LOOKAHEAD MEAN END

#include <cstdio>
#include <functional>
#include <queue>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "herald/support/random.h"
#include "herald/support/stopwatch.h"

namespace {

void run_phold(const std::vector<double>& arguments) {
    const auto nodes = static_cast<std::uint32_t>(arguments[0]);
    const auto start_events = static_cast<std::uint32_t>(arguments[1]);
    const double remote = arguments[2];
    const double lookahead = arguments[3];
    const double mean = arguments[4];
    const double end = arguments[5];

    herald::Stopwatch watch;
    herald::Random random;
    using Event = std::pair<double, std::uint32_t>;
    std::priority_queue<Event, std::vector<Event>, std::greater<>> queue;
    for (std::uint32_t event = 0; event < nodes * start_events; ++event) {
        queue.emplace(lookahead + mean * random.exponential(), event % nodes);
    }
    std::uint64_t events = 0;
    for (; queue.top().first < end; ++events) {
        const auto [time, node] = queue.top();
        queue.pop();
        const auto target = random.chance(remote) ? static_cast<std::uint32_t>(random.uniform() * nodes) : node;
        queue.emplace(time + lookahead + mean * random.exponential(), target);
    }
    fmt::print("{{\"events\": {}, \"timing\": {{\"run_s\": {}}}}}\n", events, watch.lap());
}

}  // namespace

int main(int argc, char** argv) try {
    std::vector<double> arguments;
    for (int index = 1; index < argc; ++index) arguments.push_back(std::stod(argv[index]));
    if (arguments.size() != 6)
        throw std::invalid_argument("usage: perf_heap NODES START_EVENTS REMOTE LOOKAHEAD MEAN END");
    run_phold(arguments);
} catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 2;
}
