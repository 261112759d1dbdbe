#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/gpu_qsm/circuit/types.h"
#include "herald/support/bytes.h"

namespace herald::qsm {

/// Names a qubit in an error, as in "qubit 7 of site 2".
std::string describe(Qubit qubit);

/// A state on its way from a local QSM to the global one. Only its engine knows what it holds.
struct ExportedState {
    virtual ~ExportedState() = default;

    /// Writes the state without its list of qubits, for `StateEngine::read_state`.
    virtual void write(ByteWriter& out) const = 0;
};

/// One call of a `LocalQsm`, or the import of a state. It fills one cache line.
struct alignas(64) Operation {
    enum class Kind : std::uint8_t {
        set,
        run,
        idle,
        discard,
        get,
        take_pair,
        import_state,  ///< Installs an `ExportedState`, whose qubits are listed in its own order.
    };

    Stamp stamp;
    std::array<Qubit, 2> ends;  ///< The first qubit and the last: all of them, unless there are more than two.
    std::int64_t extra = 0;     ///< The picoseconds of an `idle`, or where the log keeps a longer list of qubits.
    std::uint32_t entry = 0;    ///< An id in the catalog; for `import_state`, an index in the log's states.
    std::uint32_t count = 0;    ///< The number of qubits.
    Kind kind = Kind::set;
    bool remote = false;  ///< Whether this is a `set` that names a site of some other worker.
};

/// The operations of one window, in the order in which they were logged. It keeps its memory when cleared.
class Log {
  public:
    /// Appends an operation, and returns it so that the caller can set `extra` or `remote`. The reference is valid
    /// until the next addition. Throws `Error` unless there are 1 to `max_qubits` qubits.
    [[gnu::always_inline]] Operation& add(Operation::Kind kind, const Stamp& stamp, std::uint32_t entry,
                                          std::span<const Qubit> qubits) {
        const std::int64_t extra = qubits.size() == 1 || qubits.size() == 2 ? 0 : keep_list(kind, qubits);
        if (size_ == operations_.size()) grow();
        Operation& operation = operations_[size_++];
        // Word by word, as the caller has only just written the stamp, and a wider read of it would have to wait.
        operation.stamp.key.time = stamp.key.time;
        operation.stamp.key.origin = stamp.key.origin;
        operation.stamp.sample = stamp.sample;
        operation.ends[0] = qubits.front();
        operation.ends[1] = qubits.back();
        operation.extra = extra;
        operation.entry = entry;
        operation.kind = kind;
        operation.count = static_cast<std::uint32_t>(qubits.size());
        operation.remote = false;
        return operation;
    }

    /// Appends an `import_state`, which may have any number of qubits.
    Operation& add_state(const EventKey& key, std::span<const Qubit> qubits, std::unique_ptr<ExportedState> state);

    [[nodiscard]] std::span<const Operation> operations() const { return {operations_.data(), size_}; }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }

    /// The qubits that an operation of this log names, in order.
    [[nodiscard]] std::span<const Qubit> qubits(const Operation& operation) const {
        return {operation.count > 2 ? &lists_[operation.extra] : operation.ends.data(), operation.count};
    }

    /// The state of an `import_state`, by its `entry`.
    [[nodiscard]] const ExportedState& state(std::uint32_t index) const { return *states_[index]; }

    void clear();

  private:
    void grow();
    std::int64_t keep_list(Operation::Kind kind, std::span<const Qubit> qubits);

    std::vector<Operation> operations_;
    std::size_t size_ = 0;
    std::vector<Qubit> lists_;
    std::vector<std::unique_ptr<ExportedState>> states_;
};

/// What the operations of a log gave, by their index in it: an outcome for a `run`, a fidelity for a `take_pair`, and a
/// density matrix for a `get`.
struct Results {
    std::vector<std::uint32_t> outcomes;
    std::vector<double> fidelities;
    std::map<std::uint32_t, Matrix> states;

    /// Makes room for a log of this size. A circuit that measures nothing has the outcome 0.
    void reset(std::size_t operations);
};

}  // namespace herald::qsm
