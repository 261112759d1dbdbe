#pragma once

#include <array>
#include <span>
#include <vector>

#include "herald/gpu_qsm/engine/boundary.h"
#include "herald/gpu_qsm/engine/qubit_table.h"

namespace herald::qsm {

/// The rules that decide which states are global and which operations are forwarded. They depend on no amplitude or
/// outcome, and hold for the local QSMs, the global one, and the scaling projection, which follows many partitions at
/// once.
///
/// - A `set` is forwarded if it names another worker's site, or a qubit that the global QSM may have held.
/// - Any other operation is forwarded if it names a global qubit. The local states that it touches become global.
/// - A state that is global under all partitions leaves the table. So a qubit that is not in the table is global.
///
/// `Derived` is called without virtual functions, as this runs for each operation. It says where things are:
///
///     qubits_of(operation)          the span of the operation's qubits
///     has_global_qsm()              if false, a qubit that is not in the table does not exist
///     global_when_set(qubit)        the partitions under which the first rule holds for the qubit
///     global_under(record)          those under which its state is global
///
/// It is told what goes to the global QSM, each time with the partitions under which that is so:
///
///     note_global(qubit, ...)       the global QSM holds or has held the qubit
///     move_state(operation, record, ...)
///     forward(operation, ...)
///
/// It carries out all else, and applies the joins and removals of each operation to `table()`:
///
///     set(operation, qubits)        import_state(operation)      run_circuit(operation, records)
///     idle(operation, record)       discard(operation, record)   take_pair(operation, a, b)
///     get(operation, records)
///
/// `set` and `run_circuit` get a span of fixed extent in the commonest cases, so that a template needs no loop.
template <class Derived, class Location>
// NOLINTNEXTLINE(bugprone-crtp-constructor-accessibility): `EngineBase` stands between this and `Derived`.
class Ownership {
  protected:
    using Table = QubitTable<Location>;
    using Record = QubitRecord<Location>;

    [[nodiscard]] Table& table() { return table_; }
    [[nodiscard]] const Table& table() const { return table_; }

    /// Takes the next operation in key order. Throws `Error` if it sets a live qubit, or names one that cannot exist.
    [[gnu::always_inline]] void apply(const Operation& operation) {
        if (operation.kind == Kind::set) {
            if (operation.count == 2) return apply_set(operation, std::span(operation.ends));
            return apply_set(operation, self().qubits_of(operation));
        }
        if (operation.kind == Kind::import_state) return self().import_state(operation);
        if (operation.count > 2) return apply_wide(operation);

        Record* const a = table_.find(operation.ends[0]);
        Record* const b = table_.find(operation.ends[1]);
        if (a == nullptr || b == nullptr) return send(operation, all_partitions);
        if (!route(operation, self().global_under(*a) | self().global_under(*b))) return;
        if (operation.kind == Kind::run) {
            if (operation.count == 1) return self().run_circuit(operation, Records<1>(std::array{a}));
            return self().run_circuit(operation, Records<2>(std::array{a, b}));
        }
        if (operation.kind == Kind::idle) return self().idle(operation, *a);
        if (operation.kind == Kind::discard) return self().discard(operation, *a);
        if (operation.kind == Kind::take_pair) return self().take_pair(operation, *a, *b);
        self().get(operation, Records<2>(std::array{a, b}).first(operation.count));
    }

    Derived& self() { return static_cast<Derived&>(*this); }

  private:
    using Kind = Operation::Kind;
    template <std::size_t Extent>
    using Records = std::span<Record* const, Extent>;

    template <std::size_t Extent>
    [[gnu::always_inline]] void apply_set(const Operation& operation, std::span<const Qubit, Extent> qubits) {
        Partitions global = 0;
        for (const Qubit qubit : qubits) global |= self().global_when_set(qubit);
        if (route(operation, global)) self().set(operation, qubits);
    }

    [[gnu::noinline]] void apply_wide(const Operation& operation) {
        Partitions global = 0;
        named_.clear();
        for (const Qubit qubit : self().qubits_of(operation)) {
            const Record* record = named_.emplace_back(table_.find(qubit));
            global |= record != nullptr ? self().global_under(*record) : all_partitions;
        }
        if (!route(operation, global)) return;
        const Records<std::dynamic_extent> named(named_);
        if (operation.kind == Kind::run) return self().run_circuit(operation, named);
        self().get(operation, named);
    }

    /// Forwards an operation under the partitions `global`, and returns whether it is local under any other.
    [[gnu::always_inline]] bool route(const Operation& operation, Partitions global) {
        if (global == 0) return true;
        send(operation, global);
        return global != all_partitions;
    }

    [[gnu::noinline]] void send(const Operation& operation, Partitions global) {
        for (const Qubit qubit : self().qubits_of(operation)) {
            if (operation.kind == Kind::set) table_.require_absent(qubit);
            Record* const record = table_.find(qubit);
            if (!self().has_global_qsm()) {
                if (record != nullptr) continue;
                throw Error(describe(qubit) + " does not exist: it was never set, or has been measured or discarded");
            }
            if (record == nullptr) {
                self().note_global(qubit, global);
            } else if (const Partitions moving = global & ~self().global_under(*record); moving != 0) {
                Table::for_each_in_state(*record,
                                         [&](const Record& other) { self().note_global(other.qubit, moving); });
                self().move_state(operation, *record, moving);
                if (global == all_partitions) table_.erase_state(*record);
            }
        }
        self().forward(operation, global);
    }

    Table table_;
    std::vector<Record*> named_;
};

}  // namespace herald::qsm
