#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/gpu_qsm/dense/jumps.h"
#include "herald/gpu_qsm/dense/readout.h"
#include "herald/gpu_qsm/dense/schedule.h"
#include "herald/gpu_qsm/engine/engine_base.h"

namespace herald::qsm {

/// Where the dense engine keeps a qubit. The qubits of one state agree in all but `position`.
struct DenseLocation {
    std::uint64_t level = 0;  ///< The level of the last task on the state.
    std::uint32_t slot = 0;
    PoolId pool{};
    std::uint8_t position = 0;

    [[nodiscard]] bool shares_state(const DenseLocation& other) const {
        return slot == other.slot && pool == other.pool;
    }
};

/// The engine of dense states, which are vectors of real numbers on a CPU or GPU back end.
///
/// It turns each operation into tasks, and gives a task the first level after the last one on its states. The tasks of
/// a level that share a compiled program are one call of the back end.
class DenseEngine final : public EngineBase<DenseEngine, DenseLocation> {
  public:
    static constexpr std::size_t default_cache_capacity = 4096;

    /// The catalog must outlive the engine, which keeps up to `cache_capacity` compiled operations.
    DenseEngine(const Catalog& catalog, Formalism formalism, std::unique_ptr<Backend> backend,
                std::size_t cache_capacity = default_cache_capacity);

    [[nodiscard]] std::unique_ptr<ExportedState> read_state(WireReader& in, unsigned qubits) const override;
    void limit_memory(std::uint64_t bytes, std::uint64_t held_elsewhere) override {
        pools_.limit_memory(bytes, held_elsewhere);
    }
    void forget_programs() override { cache_.keep(0); }
    [[nodiscard]] std::string_view backend() const override { return backend_->name(); }
    [[nodiscard]] Counters counters() const override;

  private:
    friend EngineBase;
    friend Ownership;

    // What `Ownership` and `EngineBase` call.
    template <std::size_t Extent>
    void set(const Operation& operation, std::span<const Qubit, Extent> qubits);
    template <std::size_t Extent>
    void run_circuit(const Operation& operation, std::span<Record* const, Extent> named);
    void idle(const Operation& operation, Record& record);
    void discard(const Operation& operation, Record& record) { trace_out(record, operation.stamp.sample); }
    void take_pair(const Operation& operation, Record& a, Record& b);
    void get(const Operation& operation, std::span<Record* const> named);
    void import_state(const Operation& operation);
    std::unique_ptr<ExportedState> export_state(Record& record, std::vector<Qubit>& qubits);
    [[nodiscard]] bool should_execute() const { return schedule_.full() || cache_.overfull(); }
    void execute();

    void run_any(const Operation& operation, std::span<Record* const> named);
    void run_on(std::span<Record* const> named, Action action, std::uint32_t circuit, std::uint64_t sample);
    void run_in_parts(std::span<Record* const> named, const CircuitCutter::Cut& cut, std::uint64_t sample);
    void jump(std::span<Record* const> on, std::span<const Matrix> operators, double uniform);
    void trace_out(Record& record, std::uint64_t sample);

    OperationCache::Entry& cached(const OperationKey& key);
    OperationCache::Entry& compile(OperationKey key);
    void evolve(const OperationKey& key, Record& first, Record* second, std::uint64_t sample);
    void visit(const OperationKey& key, Record& record, std::uint64_t argument);
    Readout::Copy download(Record& record);
    void drop_state(Record& record);

    const Catalog& catalog_;
    Formalism formalism_;
    std::unique_ptr<Backend> backend_;
    PoolAllocator pools_;
    OperationCache cache_;
    Schedule schedule_;
    Readout readout_;
    CircuitCutter cutter_;
};

extern template class EngineBase<DenseEngine, DenseLocation>;

}  // namespace herald::qsm
