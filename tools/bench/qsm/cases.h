#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "herald/gpu_qsm/wire/recording.h"
#include "herald/support/source.h"
#include "herald/tools/bench/qsm/figures.h"

/// The two kinds of case that `herald bench qsm` times, and the global QSMs that they run on.
namespace herald::bench {

/// One run on a global QSM, with all its clients driven from one thread.
class ServerHandle {
  public:
    virtual ~ServerHandle() = default;

    /// Has one window served. Each reply is valid until the next call.
    virtual void exchange(std::span<const std::string_view> requests, std::span<std::string_view> replies) = 0;
    /// What the global QSM has done for this run so far.
    virtual qsm::Usage usage() = 0;
    /// Ends the run in good order.
    virtual void close() {}
};

/// What the cases of a benchmark run on.
struct Targets {
    qsm::ChosenBackend backend;
    qsm::ServerAddress server;
};

/// Starts a run on the global QSM that the case names. Its path must not be `local`.
std::unique_ptr<ServerHandle> open_server(const Case& of, const Targets& targets);

/// The bytes of these messages together.
std::uint64_t bytes_of(std::span<const std::string_view> messages);

/// Times windows of entanglement swaps for about `seconds`, and at least one. A swap is a Bell measurement on one qubit
/// from each of two GHZ states, which for 4 qubits are Bell pairs. The time runs from logging the first swap to reading
/// the last outcome. Making the states is not timed, nor is measuring what is left, which checks each outcome.
void time_swaps(const Case& of, const Targets& targets, double seconds, Timings& timings);

/// Parses a recording and serves it once on the CPU. Throws `InputError`, with the place and the cause, unless it has
/// a window and every window gives the outcomes that it gave in the run. The result views `file`.
qsm::Recording checked_recording(const Source& file);

/// Times whole passes over a recording for about `seconds`, and at least one. Each starts with an empty QSM, and
/// throws if it does not give the recorded outcomes.
void time_replay(const qsm::Recording& recording, const Case& of, const Targets& targets, double seconds,
                 Timings& timings);

}  // namespace herald::bench
