#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "herald/tools/bench/qsm/figures.h"

namespace herald::bench {

/// The settings of `herald bench qsm`.
struct QsmBenchOptions {
    Case swaps;
    bool sweep = true;                  ///< Whether to add other sizes, batches, formalisms and numbers of clients.
    std::optional<std::string> replay;  ///< A recording to time in place of swaps.
    std::uint32_t time_ms = 250;        ///< For each row.
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    qsm::ServerAddress server;  ///< With no endpoint, the benchmark starts a server of its own on loopback.
};

/// Measures the cases in turns, so that a machine whose speed drifts treats them alike.
/// Throws `InputError` for a case that is impossible or a recording that is bad.
Figures measure_qsm(const QsmBenchOptions& options);

}  // namespace herald::bench
