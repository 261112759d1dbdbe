#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "herald/gpu_qsm/compile/shape.h"
#include "herald/gpu_qsm/matrix.h"
#include "herald/gpu_qsm/types.h"

namespace herald::qsm {

/// A state on its way from a local QSM to the global one.
struct MovedState {
    Shape shape;
    std::vector<double> values;
};

/// One logged call.
struct Operation {
    enum class Kind : std::uint8_t {
        set,
        run,
        idle,
        discard,
        get,
        take_pair,
        adopt,  ///< Installs a `MovedState`, whose qubits are listed by position.
    };

    Operation(Kind of_kind, const Stamp& at, std::uint32_t id, std::span<const Qubit> qubits, std::int64_t more)
        : stamp(at),
          ends{qubits.front(), qubits.back()},
          extra(more),
          entry(id),
          kind(of_kind),
          count(static_cast<std::uint8_t>(qubits.size())) {}

    Stamp stamp;
    std::array<Qubit, 2> ends;  ///< The first qubit and the last: all of them, unless there are more than two.
    std::int64_t extra;         ///< The picoseconds of an `idle`, or where the log keeps a longer list of qubits.
    std::uint32_t entry;        ///< An id in the catalog; for `adopt`, an index in the log's states.
    Kind kind;
    std::uint8_t count;
    bool abroad = false;  ///< Whether this is a `set` that names a site of some other worker.
};

/// The operations of one window, in the order in which they were logged. It keeps its memory when cleared.
class Log {
  public:
    /// Throws `Error` unless there are 1 to `max_qubits` qubits.
    Operation& add(Operation::Kind kind, const Stamp& stamp, std::uint32_t entry, std::span<const Qubit> qubits) {
        if (qubits.empty() || qubits.size() > max_qubits) throw_qubit_count(qubits.size());
        const std::int64_t extra = qubits.size() > 2 ? keep_list(qubits) : 0;
        return operations_.emplace_back(kind, stamp, entry, qubits, extra);
    }

    /// Adds an `adopt`.
    Operation& add_state(const EventKey& key, std::span<const Qubit> qubits, MovedState state);

    [[nodiscard]] std::span<const Operation> operations() const { return operations_; }
    [[nodiscard]] std::size_t size() const { return operations_.size(); }
    [[nodiscard]] bool empty() const { return operations_.empty(); }

    [[nodiscard]] std::span<const Qubit> qubits(const Operation& operation) const {
        return {operation.count > 2 ? &lists_[operation.extra] : operation.ends.data(), operation.count};
    }

    [[nodiscard]] MovedState& state(std::uint32_t index) { return states_[index]; }
    [[nodiscard]] const MovedState& state(std::uint32_t index) const { return states_[index]; }

    void clear();

  private:
    [[noreturn]] static void throw_qubit_count(std::size_t count);
    std::int64_t keep_list(std::span<const Qubit> qubits);

    std::vector<Operation> operations_;
    std::vector<Qubit> lists_;
    std::vector<MovedState> states_;
};

/// What the operations of a log gave, by their index in it.
struct Results {
    std::vector<std::uint32_t> outcomes;
    std::vector<double> fidelities;
    std::map<std::uint32_t, Matrix> states;

    /// Makes room for a log of this size. A circuit that measures nothing has the outcome 0.
    void reset(std::size_t operations);
};

}  // namespace herald::qsm
