#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/gpu_qsm/engine/boundary.h"
#include "herald/gpu_qsm/engine/log.h"
#include "herald/kernel/deferred.h"

namespace herald::qsm {

class StateEngine;

/// Which operations go to the global QSM: those on states that workers share, or all.
enum class Offload : std::uint8_t { shared, all };

/// The quantum states of one worker thread.
///
/// In each window: log operations, in any order of their keys; `flush`; if `has_forwarded`, have a `GlobalClient` send
/// and receive; read the results; `next_window`. Operations take effect in key order, and within one key as logged.
/// What is wrong with an operation is found when it runs, and thrown as an `Error`, after which the run is over.
class LocalQsm {
  public:
    /// `local_sites[q.site()]` says whether this worker's nodes hold that site. The catalog must outlive this.
    LocalQsm(const Catalog& catalog, Formalism formalism, const std::vector<bool>& local_sites, Offload offload);
    LocalQsm(LocalQsm&&) noexcept;
    LocalQsm& operator=(LocalQsm&&) noexcept;
    ~LocalQsm();

    /// Creates qubits, none of which may be live. If any is at another worker's site, the state is global from birth.
    void set(const Stamp& stamp, PreparationId preparation, Qubits qubits) {
        log_.add(Kind::set, stamp, static_cast<std::uint32_t>(preparation), qubits);
    }

    /// Applies a circuit, and returns a handle for `outcome`. This operation and those below may name a qubit at
    /// another worker's site only if that shares a state with a qubit at one of this worker's.
    Deferred run(const Stamp& stamp, CircuitId circuit, Qubits qubits) {
        log_.add(Kind::run, stamp, static_cast<std::uint32_t>(circuit), qubits);
        return last_handle();
    }

    /// Applies the noise that a qubit suffers in `duration`, which must not be negative.
    void idle(const Stamp& stamp, NoiseId noise, Qubit qubit, Time duration) {
        log_.add(Kind::idle, stamp, static_cast<std::uint32_t>(noise), {&qubit, 1}).extra = duration.ps;
    }

    /// Traces a qubit out of its state, after which it does not exist.
    void discard(const Stamp& stamp, Qubit qubit) { log_.add(Kind::discard, stamp, 0, {&qubit, 1}); }

    /// Reads the reduced density matrix of these qubits, and changes nothing. The handle is for `state`.
    Deferred get(const Stamp& stamp, Qubits qubits) {
        log_.add(Kind::get, stamp, 0, qubits);
        return last_handle();
    }

    /// Reads the fidelity of two qubits to Φ+, and discards them. The handle is for `fidelity`.
    Deferred take_pair(const Stamp& stamp, Qubit a, Qubit b) {
        log_.add(Kind::take_pair, stamp, 0, std::array{a, b});
        return last_handle();
    }

    /// Ends the window: runs all that is local, and sets the rest aside for the global QSM.
    void flush() {
        if (log_.size() != flushed_) run_log();
    }

    /// Whether this window needs the global QSM. It holds from `flush` until `next_window`.
    [[nodiscard]] bool has_forwarded() const { return !boundary_.origins().empty(); }

    /// These throw `Error` for a handle of another kind or window, or if the window's results are not all in.
    [[nodiscard]] std::uint32_t outcome(Deferred handle) const {
        return handle.is_ready() ? handle.bits() : results_.outcomes[index_of(handle, Kind::run)];
    }
    [[nodiscard]] double fidelity(Deferred handle) const {
        return results_.fidelities[index_of(handle, Kind::take_pair)];
    }
    [[nodiscard]] const Matrix& state(Deferred handle) const { return results_.states.at(index_of(handle, Kind::get)); }

    /// Forgets the results. Throws `Error` if an operation has not been run.
    void next_window() {
        if (!log_.empty()) clear_window();
    }

    /// What this QSM has done since it was made.
    [[nodiscard]] Counters counters() const;
    /// The operations logged since the last `next_window`.
    [[nodiscard]] const Log& log() const { return log_; }

  private:
    friend class ClientCore;
    using Kind = Operation::Kind;

    /// Tickets count on from window to window, so that an old one is not taken for a new one.
    [[nodiscard]] Deferred last_handle() const {
        return Deferred::pending(static_cast<std::uint32_t>(earlier_operations_ + log_.size() - 1));
    }

    [[nodiscard]] std::uint32_t index_of(Deferred handle, Kind kind) const {
        const std::uint32_t index = handle.ticket() - static_cast<std::uint32_t>(earlier_operations_);
        if (handle.is_ready() || index >= answered_ || log_.operations()[index].kind != kind) throw_bad_handle(handle);
        return index;
    }

    [[noreturn]] void throw_bad_handle(Deferred handle) const;
    void run_log();
    void clear_window();
    /// Learns that another worker has set a qubit, which now lives in the global QSM.
    void note_global(Qubit qubit);

    Log log_;
    Results results_;
    Boundary boundary_;
    std::unique_ptr<StateEngine> engine_;
    Formalism formalism_;
    Offload offload_;
    std::size_t flushed_ = 0;   ///< The size of the log when it was flushed.
    std::size_t answered_ = 0;  ///< The same, once all its results are in.
    std::uint64_t earlier_operations_ = 0;
    std::uint64_t forwarded_ = 0;
};

}  // namespace herald::qsm
