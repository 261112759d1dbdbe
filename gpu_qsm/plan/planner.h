#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/gpu_qsm/plan/border.h"
#include "herald/gpu_qsm/plan/jumps.h"
#include "herald/gpu_qsm/plan/key_order.h"
#include "herald/gpu_qsm/plan/qubit_table.h"
#include "herald/gpu_qsm/plan/readout.h"
#include "herald/gpu_qsm/plan/schedule.h"

namespace herald::qsm {

/// Runs logs on a back end, with the result of running each operation by itself in key order.
///
/// It follows which qubits share a state, which depends on no amplitude or outcome, and gives each operation the first
/// level after the last one on its states. Both the local QSMs and the global one are built on it.
class Planner {
  public:
    static constexpr std::size_t default_cache_capacity = 4096;

    Planner(const Catalog& catalog, Formalism formalism, std::unique_ptr<Backend> backend,
            std::size_t cache_capacity = default_cache_capacity);

    /// With an open `border`, operations on qubits that are not here go to its outbox, after any states here that
    /// they touch. Otherwise they are errors. After an `Error`, the states are lost and every later call throws.
    void run(const Log& log, Results& results, Border* border = nullptr);

    /// See `Store::limit_memory`.
    void limit_memory(std::uint64_t bytes, std::uint64_t held_elsewhere) { store_.limit_memory(bytes, held_elsewhere); }
    void forget_programs() { cache_.keep(0); }

    [[nodiscard]] bool holds(Qubit qubit) { return table_.find(qubit) != nullptr; }
    [[nodiscard]] std::string_view backend() const { return backend_->name(); }
    /// All but `operations` and `forwarded`.
    [[nodiscard]] Counters counters() const;

  private:
    using Members = std::array<Member*, max_qubits>;

    void plan_in_order(std::span<const std::uint64_t> order);
    void plan(const Operation& operation);
    void execute();

    template <std::size_t Extent>
    void set(const Operation& operation, std::span<const Qubit, Extent> qubits);
    void adopt(const Operation& operation);
    void run_wide(const Operation& operation);
    void run_on(std::span<Member* const> named, Action action, std::uint32_t circuit, std::uint64_t sample);
    void run_in_parts(std::span<Member* const> named, const CircuitCutter::Cut& cut, std::uint64_t sample);
    void jump(std::span<Member* const> on, std::span<const Matrix> operators, double uniform);
    void idle(const Operation& operation, Member& member);
    void discard(Member& member, std::uint64_t sample);
    void take_pair(const Operation& operation, Member& a, Member& b);
    void read_matrix(const Operation& operation);
    void forward(const Operation& operation);

    RecipeCache::Entry& recipe_for(const RecipeKey& key);
    RecipeCache::Entry& compile(RecipeKey key);
    void evolve(const RecipeKey& key, Member& first, Member* second, std::uint64_t sample);
    void visit(const RecipeKey& key, Member& member, std::uint64_t argument);
    Readout::Copy download(Member& member);
    void drop_state(Member& member);
    bool find_all(const Operation& operation, Members& members);

    const Catalog& catalog_;
    Formalism formalism_;
    std::unique_ptr<Backend> backend_;
    Store store_;
    QubitTable table_;
    RecipeCache cache_;
    Schedule schedule_;
    Readout readout_;
    KeyOrder key_order_;
    CircuitCutter cutter_;
    bool failed_ = false;

    // The call of `run` that is under way, and the index of the operation that it has reached.
    const Log* log_ = nullptr;
    Results* results_ = nullptr;
    Border* border_ = nullptr;
    std::uint32_t current_ = 0;
};

}  // namespace herald::qsm
