#include "herald/gpu_qsm/trial/workspace.h"

#include <bit>
#include <numeric>

namespace herald::qsm {
namespace {

Operand operand_of(unsigned bits) { return {static_cast<PoolId>(bits), 1U << bits}; }

}  // namespace

void Workspace::evaluate(const Program& program, std::span<double> rows, std::size_t row_size) {
    tasks_.resize(rows.size() / row_size);
    for (std::size_t k = 0; k < tasks_.size(); ++k) tasks_[k].argument = k * row_size;
    run(program, tasks_, {{}, rows});
}

void Workspace::clear() {
    for (Pool& pool : pools_) {
        pool.vacant.resize(pool.slots);
        std::iota(pool.vacant.rbegin(), pool.vacant.rend(), 0U);
    }
}

Workspace::State Workspace::upload(std::span<double> numbers) {
    const State state = allocate(static_cast<unsigned>(std::countr_zero(numbers.size())));
    run({{}, {}, operand_of(state.bits), Upload{}}, std::array{Task{.output = state.slot}}, {{}, numbers});
    return state;
}

std::vector<double> Workspace::download(State state) {
    std::vector<double> numbers(std::size_t{1} << state.bits);
    run({operand_of(state.bits), {}, {}, Download{}}, std::array{Task{.first = state.slot}}, {{}, numbers});
    release(state);
    return numbers;
}

std::uint32_t Workspace::evolve(State& state, std::optional<State> joined, Evolve steps, std::uint64_t sample) {
    const unsigned joined_bits = state.bits + (joined ? joined->bits - (steps.amplitudes ? 1 : 0) : 0);
    const auto bits = steps.collapse ? static_cast<unsigned>(std::popcount(steps.collapse->kept_mask)) : joined_bits;
    steps.small = false;
    steps.longest = 1U << joined_bits;

    const State output = bits == state.bits ? state : allocate(bits);
    std::array<std::uint32_t, 1> outcome{};
    run({operand_of(state.bits), joined ? operand_of(joined->bits) : Operand{}, operand_of(bits), std::move(steps)},
        std::array{Task{sample, state.slot, joined ? joined->slot : 0, output.slot, 0}}, {outcome, {}});
    if (bits != state.bits) release(state);
    if (joined) release(*joined);
    state = output;
    return outcome[0];
}

void Workspace::jump(State state, Jump jump, std::span<double> numbers) {
    run({operand_of(state.bits), {}, operand_of(state.bits), std::move(jump)},
        std::array{Task{0, state.slot, 0, state.slot, 0}}, {{}, numbers});
}

Workspace::State Workspace::allocate(unsigned bits) {
    Pool& pool = pools_[bits];
    if (pool.vacant.empty()) {
        backend_->reserve(operand_of(bits), pool.slots + 1);
        return {bits, pool.slots++};
    }
    const State state{bits, pool.vacant.back()};
    pool.vacant.pop_back();
    return state;
}

void Workspace::run(const Program& program, std::span<const Task> tasks, const HostData& host) {
    backend_->run(program, tasks, host);
    backend_->finish(host);
}

}  // namespace herald::qsm
