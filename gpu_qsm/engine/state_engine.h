#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "herald/gpu_qsm/circuit/encoding.h"
#include "herald/gpu_qsm/engine/boundary.h"
#include "herald/gpu_qsm/engine/log.h"

namespace herald::qsm {

inline constexpr std::uint64_t no_memory_limit = ~std::uint64_t{0};

/// Throws the `Error` of a run that needs more bytes than it may have.
[[noreturn]] void throw_over_limit(std::uint64_t needed, std::uint64_t limit);

/// Holds quantum states in some representation, and runs logs on them. The local and the global QSM know an engine
/// only by this interface, and call it once for a window. An engine derives from `EngineBase`, which adds the rules of
/// ownership, and is listed in `make_engine`.
class StateEngine {
  public:
    StateEngine() = default;
    StateEngine(const StateEngine&) = delete;
    StateEngine& operator=(const StateEngine&) = delete;
    virtual ~StateEngine() = default;

    /// Fills `results` as if each operation of `log` had run by itself, in key order.
    ///
    /// With an open `boundary`, an operation on a qubit that is not here goes to its outbox, after the states here that
    /// it touches, which are exported. Otherwise such an operation is an error. After an `Error`, which gives the time
    /// of its operation, the states are lost and every later call throws.
    void run(const Log& log, Results& results, Boundary* boundary = nullptr);

    /// Reads what `ExportedState::write` wrote for a state of this many qubits, so that a log can import it. Throws
    /// `Error` unless it is a valid state of this engine.
    [[nodiscard]] virtual std::unique_ptr<ExportedState> read_state(WireReader& in, unsigned qubits) const = 0;

    /// Makes it an `Error` to need more than `bytes`, of which the caller has taken `held_elsewhere`.
    virtual void limit_memory(std::uint64_t bytes, std::uint64_t held_elsewhere) = 0;
    /// Empties any cache of compiled circuits.
    virtual void forget_programs() {}

    /// Whether the qubit is live in this engine.
    [[nodiscard]] virtual bool holds(Qubit qubit) = 0;
    /// The name of what does the arithmetic, such as "cpu".
    [[nodiscard]] virtual std::string_view backend() const = 0;
    /// All counters but `operations` and `forwarded`, which the caller keeps.
    [[nodiscard]] virtual Counters counters() const = 0;

  private:
    virtual void run_log(const Log& log, Results& results, Boundary* boundary) = 0;

    bool failed_ = false;
};

}  // namespace herald::qsm
