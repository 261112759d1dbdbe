#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm::large {

/// A `Task` of an `Evolve` that is not `small`, with its slots resolved to addresses. An absent state is null.
struct ResolvedTask {
    const Program& program;
    std::uint64_t sample;
    double* first;
    const double* second;
    double* output;

    [[nodiscard]] const Evolve& evolve() const { return std::get<Evolve>(program.work); }
};

/// Returns how many numbers of scratch memory `run_stepwise` needs.
std::size_t stepwise_scratch_size(const Evolve& evolve);

/// Runs a task by sweeping its state once for each step, with every sum in the program's own order. Returns the
/// outcome, or 0 if nothing collapses. `scratch` holds `stepwise_scratch_size` numbers, aligned for any vector.
std::uint32_t run_stepwise(const ResolvedTask& task, double* scratch);

/// Applies a collapse to the `size` numbers of `state`, writes what is left to the task's output, and returns the
/// outcome. The order of every sum depends only on the collapse, so the result is the same for any number of threads.
std::uint32_t collapse_state(const ResolvedTask& task, const Collapse& collapse, const double* state,
                             std::uint32_t size, unsigned threads);

/// A map of indices that is linear under exclusive or, as the image of each bit.
using IndexMap = std::array<std::uint32_t, 32>;

/// Returns the identity map.
constexpr IndexMap same_index() {
    IndexMap map{};
    for (unsigned bit = 0; bit < map.size(); ++bit) map[bit] = 1U << bit;
    return map;
}

/// The vector that a pass reads: a state or the tensor product of two, perhaps after a spread. Its entries are computed
/// as they are gathered, so it is never stored whole.
struct InputVector {
    /// Views a stored state as it is.
    InputVector(const double* state, std::uint32_t state_size)
        : low(state), joined_size(state_size), size(state_size) {}
    /// Views the vector that a task's first local step acts on.
    explicit InputVector(const ResolvedTask& task);

    /// Entry j of the tensor product, or 0 beyond its end.
    [[nodiscard]] double joined(std::uint32_t j) const {
        if (j >= joined_size) return 0;
        if (high == nullptr) return low[j];
        const std::uint32_t i = j & (low_size - 1);
        const std::uint32_t k = j >> low_bits;
        if (!amplitudes) return low[i] * high[k];
        return low[i] * high[k] + low[low_size + i] * crossed(k);
    }

    /// What multiplies the imaginary part of `low` where `high[k]` multiplies the real one.
    [[nodiscard]] double crossed(std::uint32_t k) const {
        return k < high_size ? -high[k + high_size] : high[k - high_size];
    }

    /// Whether the vector is `low` itself.
    [[nodiscard]] bool is_stored() const { return high == nullptr && size == joined_size && places == same_index(); }
    /// Whether each aligned run of `length` entries is such a run of the tensor product, and of `low`.
    [[nodiscard]] bool keeps_runs(std::uint32_t length) const;

    const double* low = nullptr;
    const double* high = nullptr;  ///< Null if nothing is joined.
    bool amplitudes = false;
    std::uint32_t low_size = 0;  ///< For kets, this and `high_size` count amplitudes.
    std::uint32_t high_size = 0;
    unsigned low_bits = 0;
    std::uint32_t joined_size = 0;

    std::uint32_t size = 0;
    IndexMap places = same_index();  ///< From an index of the vector to the argument of `joined`.
};

}  // namespace herald::qsm::large
