#pragma once

#include <algorithm>
#include <string>

#include "herald/gpu_qsm/backend/lost.h"
#include "herald/gpu_qsm/engine/key_order.h"
#include "herald/gpu_qsm/engine/ownership.h"
#include "herald/gpu_qsm/engine/state_engine.h"

namespace herald::qsm {

/// The part that all engines share. It takes a log through `Ownership` in key order, in one pass, and fills the outbox.
///
/// `Engine` makes this and `Ownership` its friends. It supplies the operations that `Ownership` lists last, and:
///
///     export_state(record, qubits)   gives up the record's state and returns it, and appends its qubits in its order
///     should_execute()               whether enough operations are queued that they should run now
///     execute()                      runs those that are queued
///
/// An engine may put off any work, even writing results and filling in exported states, until `execute`.
template <class Engine, class Location>
class EngineBase : public StateEngine, public Ownership<Engine, Location> {
  public:
    [[nodiscard]] bool holds(Qubit qubit) final { return this->table().find(qubit) != nullptr; }

  protected:
    using Record = QubitRecord<Location>;

    /// The log that is running, its results, and the index in both of the operation that it has reached.
    [[nodiscard]] const Log& log() const { return *log_; }
    [[nodiscard]] Results& results() const { return *results_; }
    [[nodiscard]] std::uint32_t current() const { return current_; }

  private:
    EngineBase() = default;
    friend Engine;
    friend Ownership<Engine, Location>;

    /// The records that this many operations need are fetched together, in loops whose cache misses overlap.
    static constexpr std::size_t block_size = 64;
    static constexpr std::size_t min_to_fetch = 4;

    void run_log(const Log& log, Results& results, Boundary* boundary) final;

    /// Prefetches the records of some operations' qubits or, once those are there, of their partners.
    /// GCC sees no effect in a function that only prefetches, and drops calls of it that it has not inlined.
    template <bool Partners>
    [[gnu::always_inline]] void fetch(std::span<const Operation> operations, std::span<const std::uint64_t> indices) {
        for (const std::uint64_t index : indices) {
            const Record& a = this->table().likely(operations[index].ends[0]);
            const Record& b = this->table().likely(operations[index].ends[1]);
            // Never a null pointer: that would cost a walk of the page tables each time.
            __builtin_prefetch(Partners && a.next != nullptr ? a.next : &a);
            __builtin_prefetch(Partners && b.next != nullptr ? b.next : &b);
        }
    }

    [[nodiscard]] std::span<const Qubit> qubits_of(const Operation& operation) const { return log_->qubits(operation); }
    [[nodiscard]] bool has_global_qsm() const { return boundary_ != nullptr && !boundary_->closed(); }
    [[nodiscard]] Partitions global_when_set(Qubit qubit) const {
        return boundary_ == nullptr || boundary_->keeps(qubit) ? 0 : all_partitions;
    }
    static constexpr Partitions global_under(const Record& /*record*/) { return 0; }
    void note_global(Qubit qubit, Partitions /*all*/) { boundary_->note_global(qubit); }
    void forward(const Operation& /*operation*/, Partitions /*all*/) { boundary_->forward(*log_, current_); }

    void move_state(const Operation& operation, Record& record, Partitions /*all*/) {
        exported_.clear();
        std::unique_ptr<ExportedState> state = this->self().export_state(record, exported_);
        boundary_->outbox().add_state(operation.stamp.key, exported_, std::move(state));
    }

    KeyOrder key_order_;
    std::vector<Qubit> exported_;
    const Log* log_ = nullptr;
    Results* results_ = nullptr;
    Boundary* boundary_ = nullptr;
    std::uint32_t current_ = 0;
};

template <class Engine, class Location>
void EngineBase<Engine, Location>::run_log(const Log& log, Results& results, Boundary* boundary) {
    log_ = &log;
    results_ = &results;
    boundary_ = boundary;
    Engine& engine = this->self();
    const std::span<const Operation> operations = log.operations();
    const std::span<const std::uint64_t> order = key_order_.of(operations);
    const auto block = [&](std::size_t number) {
        const std::size_t begin = std::min(number * block_size, order.size());
        return order.subspan(begin, std::min(block_size, order.size() - begin));
    };
    const bool worth_fetching = order.size() >= min_to_fetch;
    if (worth_fetching) fetch<false>(operations, block(0));
    try {
        for (std::size_t number = 0; !block(number).empty(); ++number) {
            if (worth_fetching) {
                fetch<true>(operations, block(number));
                fetch<false>(operations, block(number + 1));
            }
            for (const std::uint64_t index : block(number)) {
                current_ = static_cast<std::uint32_t>(index);
                this->apply(operations[index]);
                if (engine.should_execute()) engine.execute();
            }
        }
    } catch (const BackendLost&) {
        throw;
    } catch (const Error& error) {
        const std::string time = std::to_string(operations[current_].stamp.key.time.ps);
        throw Error(std::string(error.what()) + " (at " + time + " ps)");
    }
    engine.execute();
}

}  // namespace herald::qsm
