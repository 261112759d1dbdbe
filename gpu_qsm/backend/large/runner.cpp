#include "herald/gpu_qsm/backend/large/runner.h"

#include <algorithm>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/backend/large/bits.h"
#include "herald/gpu_qsm/backend/large/parallel_for.h"
#include "herald/gpu_qsm/backend/large/passes.h"

namespace herald::qsm::large {
namespace {

constexpr std::size_t huge_page_size = HostBlock::huge_page_bytes / sizeof(double);
/// A thread is started only for this many tiles' worth of numbers, as a power of two.
constexpr unsigned tiles_for_thread_bits = 1;

double* at_least(HostBlock& block, std::size_t size) {
    if (sizeof(double) * size > block.bytes()) {
        block = {};
        block = HostBlock(sizeof(double) * size);
    }
    return block.as<double>();
}

bool suits_passes(const Evolve& evolve, std::uint32_t size) {
    for (const Step& step : evolve.steps) {
        const auto* local = std::get_if<LocalStep>(&step);
        const bool leading_spread = &step == evolve.steps.data() && std::holds_alternative<SpreadStep>(step);
        if (local == nullptr ? !leading_spread : size >> bit_count(local->mask) < line_size) return false;
    }
    return size >> max_product_bits >= line_size;
}

/// Tiles lie across many pages, so threads that met a fresh page at once would each have the system clear it.
void touch_pages(double* vector, std::size_t size, unsigned threads) {
    if (threads == 1) return;
    parallel_for(threads, size / huge_page_size,
                 [&](unsigned, std::size_t page) { vector[page * huge_page_size] = 0; });
}

}  // namespace

Runner::Runner(unsigned threads, Blocking blocking) : threads_(std::max(threads, 1U)), blocking_(blocking) {}

std::uint32_t Runner::run(const ResolvedTask& task) {
    if (task.evolve().longest >> blocking_.least_bits != 0) {
        const InputVector source(task);
        if (suits_passes(task.evolve(), source.size)) return run_blocked(task, source);
    }
    return run_stepwise(task, at_least(scratch_, stepwise_scratch_size(task.evolve())));
}

std::uint32_t Runner::run_blocked(const ResolvedTask& task, const InputVector& source) {
    const std::uint32_t size = source.size;
    const std::uint32_t output_size = task.program.output.size;
    const std::optional<Collapse>& collapse = task.evolve().collapse;
    const unsigned threads = std::clamp(size >> (blocking_.tile_bits + tiles_for_thread_bits), 1U, threads_);
    const std::vector<TileGate> gates = fused_gates(task, size);
    counters_.gates += gates.size();

    // Unless a collapse has to look at the result first, the last pass writes the output. It can do that in place, but
    // not over a state from which it is still making another.
    const bool overwrites = task.output == task.first && (!source.is_stored() || output_size != size);
    const bool direct = !overwrites && output_size >= line_size && !(collapse && collapse->rescales);
    const OutputLayout wanted{collapse ? collapse->kept_mask | mask_of(collapse->outcome_bits) : size - 1, direct};

    double* state = task.first;
    if (!gates.empty() || !source.is_stored() || (direct && task.output != task.first)) {
        const std::vector<Pass> passes = plan_passes(source, gates, wanted, blocking_);
        for (const Pass& pass : passes) {
            const InputVector from = &pass == passes.data() ? source : InputVector(state, size);
            double* target = state;
            if (direct && (&pass == &passes.back() || (output_size == size && !from.is_stored()))) {
                target = task.output;
            } else if (!from.is_stored()) {
                target = at_least(scratch_, size);
            }
            if (target != state) touch_pages(target, target == task.output ? output_size : size, threads);
            run_pass(pass, from, target, threads);
            state = target;
        }
    }
    if (direct) return 0;
    if (collapse) return collapse_state(task, *collapse, state, size, threads);
    std::copy_n(state, output_size, task.output);
    return 0;
}

void Runner::run_pass(const Pass& pass, const InputVector& source, double* target, unsigned threads) {
    std::size_t inputs = 0;
    for (const GateGroup& group : pass.groups) {
        for (const Sweep& sweep : group.sweeps) inputs = std::max(inputs, sweep.rows.size());
    }
    // On one huge page, a tile spreads evenly over the sets of a cache that goes by physical addresses.
    const std::size_t needed = pass.tile_size + inputs * staged_size;
    const std::size_t size = needed < huge_page_size / 16 ? needed : std::max(needed, huge_page_size);
    if (tiles_.size() < threads) tiles_.resize(threads);
    for (unsigned worker = 0; worker < threads; ++worker) at_least(tiles_[worker], size);

    parallel_for(threads, pass.in.tiles.size(), [&](unsigned worker, std::size_t index) {
        auto* const tile = tiles_[worker].as<double>();
        run_tile({pass, source, target, tile, tile + pass.tile_size}, index);
    });
    ++counters_.passes;
    counters_.bytes += sizeof(double) * (pass.in.numbers() + pass.out.numbers());
}

}  // namespace herald::qsm::large
