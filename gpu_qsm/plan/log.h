#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/compile/shape.h"

namespace herald::qsm {

/// A state on its way from a local QSM to the global one.
struct MovedState {
    Shape shape;
    std::vector<double> values;
};

/// One logged call.
struct alignas(64) Operation {
    enum class Kind : std::uint8_t {
        set,
        run,
        idle,
        discard,
        get,
        take_pair,
        adopt,  ///< Installs a `MovedState`, whose qubits are listed by position.
    };

    Stamp stamp;
    std::array<Qubit, 2> ends;  ///< The first qubit and the last: all of them, unless there are more than two.
    std::int64_t extra = 0;     ///< The picoseconds of an `idle`, or where the log keeps a longer list of qubits.
    std::uint32_t entry = 0;    ///< An id in the catalog; for `adopt`, an index in the log's states.
    Kind kind = Kind::set;
    std::uint8_t count = 0;
    bool abroad = false;  ///< Whether this is a `set` that names a site of some other worker.
};

/// The operations of one window, in the order in which they were logged. It keeps its memory when cleared.
class Log {
  public:
    /// Throws `Error` unless there are 1 to `max_qubits` qubits.
    [[gnu::always_inline]] Operation& add(Operation::Kind kind, const Stamp& stamp, std::uint32_t entry,
                                          std::span<const Qubit> qubits) {
        const std::int64_t extra = qubits.size() == 1 || qubits.size() == 2 ? 0 : keep_list(qubits);
        if (size_ == room_.size()) grow();
        Operation& operation = room_[size_++];
        // Word by word, as the caller has only just written the stamp, and a wider read of it would have to wait.
        operation.stamp.key.time = stamp.key.time;
        operation.stamp.key.origin = stamp.key.origin;
        operation.stamp.sample = stamp.sample;
        operation.ends[0] = qubits.front();
        operation.ends[1] = qubits.back();
        operation.extra = extra;
        operation.entry = entry;
        operation.kind = kind;
        operation.count = static_cast<std::uint8_t>(qubits.size());
        operation.abroad = false;
        return operation;
    }

    /// Adds an `adopt`.
    Operation& add_state(const EventKey& key, std::span<const Qubit> qubits, MovedState state);

    [[nodiscard]] std::span<const Operation> operations() const { return {room_.data(), size_}; }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }

    [[nodiscard]] std::span<const Qubit> qubits(const Operation& operation) const {
        return {operation.count > 2 ? &lists_[operation.extra] : operation.ends.data(), operation.count};
    }

    [[nodiscard]] MovedState& state(std::uint32_t index) { return states_[index]; }
    [[nodiscard]] const MovedState& state(std::uint32_t index) const { return states_[index]; }

    void clear();

  private:
    void grow();
    std::int64_t keep_list(std::span<const Qubit> qubits);

    std::vector<Operation> room_;
    std::size_t size_ = 0;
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
