#include "herald/tools/bench/qsm/replay.h"

#include <fmt/core.h>

#include "herald/gpu_qsm/global/server_core.h"
#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"

namespace herald::bench {
namespace {

constexpr const char* other_outcomes = "the replay gives other outcomes than the recorded run had";

}  // namespace

qsm::Recording checked_recording(const Source& file) {
    std::string place;
    try {
        qsm::Recording recording = qsm::Recording::parse(file.bytes);
        if (recording.windows.empty()) throw qsm::Error("holds no request; record the run with --offload all");
        qsm::ServerCore core(recording.formalism, qsm::make_cpu_backend());
        for (std::size_t number = 0; number < recording.windows.size(); ++number) {
            const qsm::Recording::Window& window = recording.windows[number];
            place = fmt::format("window {}, at byte {}: ", number, window.offset);
            core.serve(window.requests);
            if (core.outcome_digest() != window.outcome_digest) throw qsm::Error(other_outcomes);
        }
        return recording;
    } catch (const qsm::Error& error) {
        throw InputError(fmt::format("{}: {}{}", printable(file.name), place, error.what()));
    }
}

void time_replay(const qsm::Recording& recording, const Case& of, const Targets& targets, double seconds,
                 Timings& timings) {
    std::vector<std::string_view> replies;
    Stopwatch watch;
    do {
        const std::unique_ptr<ServerHandle> server_handle = open_server(of, targets);
        for (const qsm::Recording::Window& window : recording.windows) {
            replies.resize(window.requests.size());
            seconds -= watch.lap();
            server_handle->exchange(window.requests, replies);
            seconds -= timings.window_s.emplace_back(watch.lap());
            timings.bytes += bytes_of(window.requests) + bytes_of(replies);
        }
        const qsm::Usage usage = server_handle->usage();
        server_handle->close();
        if (usage.outcome_digest != recording.windows.back().outcome_digest) throw qsm::Error(other_outcomes);
        timings.operations += usage.counters.operations;
        timings.counted = usage.counters;
    } while (seconds > 0);
}

}  // namespace herald::bench
