#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "herald/tools/driver/options.h"
#include "herald/tools/driver/result.h"

/// What `herald bench qsm` measures, and what it finds.
namespace herald::bench {

/// Where operations run: in the worker's own QSM, in a global one that is called directly, or in one behind TCP.
enum class Path : std::uint8_t { local, in_process, zeromq };

constexpr auto names_of(Path /*any*/) { return std::to_array<std::string_view>({"local", "in_process", "zeromq"}); }

/// One configuration to measure.
struct Case {
    qsm::Formalism formalism = qsm::Formalism::ket_vector;
    std::uint32_t qubits = 4;    ///< Of the state that a swap makes. 0 in a replay.
    std::uint32_t batch = 4096;  ///< Swaps in a window, over all clients. 0 in a replay.
    std::uint32_t clients = 1;
    Path path = Path::local;
    bool memoize = true;  ///< If not, every window compiles its programs anew.

    friend bool operator==(const Case&, const Case&) = default;
};

/// The figures of one case.
struct Row {
    Case of;
    std::string backend;
    std::uint64_t operations = 0;
    std::uint64_t windows = 0;
    double operations_per_s = 0;
    std::array<double, 3> latency_s{};  ///< Of a window: the 50th, 90th and 99th percentile.
    double mean_batch = 0;              ///< Tasks in a call of the back end.
    double cache_hit_rate = 0;          ///< The share of tasks whose program had been compiled.
    double bytes_per_operation = 0;     ///< Of requests and replies.
};

/// The indices of two rows that differ in one feature.
struct Effect {
    std::string feature;
    std::size_t on = 0;
    std::size_t off = 0;
};

/// The whole result of the benchmark.
struct Figures {
    BackendUsed backend;
    std::vector<Row> rows;
    std::vector<Effect> effects;

    [[nodiscard]] double speedup(const Effect& effect) const {
        return rows[effect.on].operations_per_s / rows[effect.off].operations_per_s;
    }
};

/// The timed windows of one case.
struct Timings {
    std::vector<double> window_s;
    std::uint64_t operations = 0;
    std::uint64_t bytes = 0;
    /// The QSM's counters over a typical share of those windows.
    qsm::Counters counted;

    /// Sorts the times, and returns the figures of the case. At least one window must have been timed.
    Row summarize(const Case& of, const std::string& backend);
};

}  // namespace herald::bench
