#include <algorithm>

#include "herald/gpu_qsm/backend/large/resolved_task.h"
#include "herald/gpu_qsm/circuit/types.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "herald/gpu_qsm/backend/large/stepwise_kernels.cpp"
#include <hwy/foreach_target.h>

#include "herald/gpu_qsm/backend/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace herald::qsm::HWY_NAMESPACE {
namespace {

/// Applies a local matrix to one large state, with a block of it in each lane.
void apply_inside(const LocalStep& step, const LinearMap& map, double* state, std::uint32_t size, double* spare) {
    const Wide d;
    const std::size_t lanes = hn::Lanes(d);
    if (size < map.rows * lanes) return apply_local(step, map, state, 1, size, spare);

    // The lanes differ in the lowest bits that the matrix leaves alone.
    const std::uint32_t others = (size - 1) & ~step.mask;
    std::array<std::uint32_t, max_lanes> lane_offsets{};
    for (std::size_t lane = 1; lane < lanes; ++lane) lane_offsets[lane] = next_within(lane_offsets[lane - 1], others);
    const bool adjacent = lane_offsets[lanes - 1] == lanes - 1;
    const std::uint32_t outer = others & ~lane_offsets[lanes - 1];

    double* const in = spare;
    double* const out = spare + map.rows * lanes;
    std::uint32_t base = 0;
    do {
        for (std::size_t row = 0; row < map.rows; ++row) {
            const double* from = state + (base | step.offsets[row]);
            if (adjacent) {
                store_row(d, hn::LoadU(d, from), in, row);
            } else {
                for (std::size_t lane = 0; lane < lanes; ++lane) in[row * lanes + lane] = from[lane_offsets[lane]];
            }
        }
        multiply(d, map, in, out);
        for (std::size_t row = 0; row < map.rows; ++row) {
            double* to = state + (base | step.offsets[row]);
            if (adjacent) {
                hn::StoreU(load_row(d, out, row), d, to);
            } else {
                for (std::size_t lane = 0; lane < lanes; ++lane) to[lane_offsets[lane]] = out[row * lanes + lane];
            }
        }
        base = next_within(base, outer);
    } while (base != 0);
}

std::uint32_t evolve_stepwise(const large::ResolvedTask& task, double* scratch) {
    const Program& program = task.program;
    const Evolve& evolve = task.evolve();
    const auto area = [&](std::size_t index) { return scratch + index * std::max(evolve.longest, 8U); };
    double* state = task.first;
    std::uint32_t size = program.first.size;
    if (const std::uint32_t high = program.second.size; high != 0) {
        if (evolve.amplitudes) {
            join_kets(Single(), state, size / 2, task.second, high / 2, area(1));
        } else {
            join_real(Single(), state, size, task.second, high, area(1));
        }
        size *= evolve.amplitudes ? high / 2 : high;
        state = area(1);
    }
    for (const Step& step : evolve.steps) {
        double* const next = state == area(0) ? area(1) : area(0);
        if (const auto* local = std::get_if<LocalStep>(&step)) {
            const LinearMap& map = drawn_map(*local, task.sample);
            if (map.rows != 0) apply_inside(*local, map, state, size, area(2));
        } else if (const auto* spread = std::get_if<SpreadStep>(&step)) {
            std::fill_n(next, spread->size, 0.0);
            apply_spread(*spread, state, next);
            state = next;
            size = spread->size;
        } else if (const auto* whole = std::get_if<WholeStep>(&step)) {
            multiply(Single(), whole->map, state, next);
            state = next;
            size = whole->map.rows;
        }
    }
    if (!evolve.collapse) {
        if (state != task.output) std::copy_n(state, program.output.size, task.output);
        return 0;
    }
    const Collapse& collapse = *evolve.collapse;
    const double drawn = uniform(task.sample, collapse.draw);
    double picked = 0;
    double factor = 0;
    pick_outcomes(Single(), evolve.amplitudes, collapse, state, &drawn, area(2), &picked, &factor);
    const auto outcome = static_cast<std::uint32_t>(picked);
    const double* part = state + deposit(outcome, collapse.outcome_bits);
    for (std::uint32_t j = 0, row = 0; j < program.output.size; ++j, row = next_within(row, collapse.kept_mask)) {
        task.output[j] = part[row] * factor;
    }
    return outcome;
}

}  // namespace
}  // namespace herald::qsm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace herald::qsm {

HWY_EXPORT(evolve_stepwise);

std::size_t large::stepwise_scratch_size(const Evolve& evolve) {
    // Besides three vectors, two panels of 8 lanes, each as long as the largest local matrix.
    return 3 * std::size_t{std::max(evolve.longest, 8U)} + (16U << (2 * max_gate_qubits));
}

std::uint32_t large::run_stepwise(const ResolvedTask& task, double* scratch) {
    return HWY_DYNAMIC_DISPATCH(evolve_stepwise)(task, scratch);
}

}  // namespace herald::qsm
#endif
