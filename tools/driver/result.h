#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "herald/kernel/sync/phase.h"
#include "herald/support/table.h"

namespace herald {

/// The work of the quantum state managers, as the field "qsm" of a summary has it.
struct QsmCounts {
    std::uint64_t operations = 0;
    std::uint64_t forwarded = 0;
    std::uint64_t round_trips = 0;
    std::uint64_t batches = 0;
    std::uint64_t cache_hits = 0;
    std::uint64_t cache_misses = 0;
    std::uint64_t live_qubits = 0;

    QsmCounts& operator+=(const QsmCounts& other) {
        operations += other.operations;
        forwarded += other.forwarded;
        round_trips += other.round_trips;
        batches += other.batches;
        cache_hits += other.cache_hits;
        cache_misses += other.cache_misses;
        live_qubits += other.live_qubits;
        return *this;
    }
};

/// The state back end of the global QSM, and why it is that one.
struct BackendUsed {
    std::string name;
    std::string reason;
};

/// What one rank spent on a run.
struct RankResult {
    TimeSplit time;
    std::uint64_t events = 0;
    double peak_memory_mb = 0;
};

/// Where a node ran, and how many events it handled.
struct NodeResult {
    std::uint32_t worker = 0;
    std::uint64_t events = 0;
};

/// What the simulator reports of a run. The physical results stay in the `Model`.
struct RunResult {
    std::uint64_t digest = 0;
    std::uint64_t events = 0;
    std::uint64_t windows = 0;
    Time lookahead;
    bool stations_lag = false;
    std::vector<NamedCell> sync;     ///< What the synchronisation scheme has to report.
    bool approximate = false;        ///< Whether messages were allowed to be late.
    std::optional<Time> stopped_at;  ///< Set if the run is partial: see `Ending`.
    BackendUsed backend;
    QsmCounts qsm;
    double setup_s = 0;
    double run_s = 0;
    std::vector<RankResult> ranks;
    std::vector<NodeResult> nodes;

    /// Returns the times summed over the ranks.
    [[nodiscard]] TimeSplit time() const {
        TimeSplit sum;
        for (const RankResult& rank : ranks) sum += rank.time;
        return sum;
    }
};

}  // namespace herald
