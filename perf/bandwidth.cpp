// The memory bandwidth of this machine, and how much of it the passes over a large state reach.

#include <algorithm>

#include <benchmark/benchmark.h>

#include "herald/gpu_qsm/backend/large/parallel_for.h"
#include "herald/gpu_qsm/backend/large/runner.h"
#include "herald/gpu_qsm/compile/compile.h"
#include "herald/support/random.h"

namespace herald::qsm {
namespace {

/// Scales 256 MiB in place. Each byte counts twice, as it is read and as it is written.
void stream(benchmark::State& state) {
    constexpr std::size_t piece = std::size_t{1} << 18U;
    constexpr std::size_t pieces = 128;
    const HostBlock block(sizeof(double) * piece * pieces);
    auto* const numbers = block.as<double>();
    std::fill_n(numbers, piece * pieces, 1.0);
    while (state.KeepRunning()) {
        large::parallel_for(static_cast<unsigned>(state.range(0)), pieces, [&](unsigned, std::size_t k) {
            double* const start = numbers + k * piece;
#pragma GCC unroll 4
            for (std::size_t j = 0; j < piece; ++j) start[j] *= 0.999;
        });
    }
    state.SetBytesProcessed(state.iterations() * 2 * static_cast<std::int64_t>(block.bytes()));
}

/// Layers of CNOTs between neighbours on a ring on each side, with a rotation of both qubits before each. Pair k has
/// the positions 2k and 2k + 1. Kets have no noise.
Evolve brickwork(const Shape& shape, unsigned cnots) {
    Random random(1);
    const unsigned pairs = shape.qubits() / 2;
    Evolve all{shape.is_ket(), false, static_cast<std::uint32_t>(shape.size()), {}, {}};
    const auto add = [&](const Circuit& circuit, std::vector<unsigned> positions) {
        const PlacedCircuit placed{circuit.instructions(), std::move(positions), shape};
        const Compiled<Evolve> part =
            shape.is_ket() ? compile_for_kets(placed) : compile_for_mixed(placed, Formalism::density_matrix);
        all.steps.insert(all.steps.end(), part.work.steps.begin(), part.work.steps.end());
    };
    for (unsigned k = 0; k < cnots; ++k) {
        // From the top, where a gate's entries lie furthest apart.
        const unsigned control = shape.qubits() - 1 - (k / pairs % 2 * 2 + k % pairs / 2 * 4 + k % 2);
        const std::vector<unsigned> both{control, (control + shape.qubits() - 2) % shape.qubits()};
        for (const unsigned qubit : both) {
            add(Circuit(1).rz(0, random.uniform()).ry(0, random.uniform()).rz(0, random.uniform()), {qubit});
        }
        add(Circuit(2).cx(0, 1).depolarize({0, 1}, shape.is_ket() ? 0 : 0.005), both);
    }
    return all;
}

/// Counts the bytes that passes really move. One gate is bound by memory, and many by arithmetic.
void passes(benchmark::State& state, const Shape& shape) {
    const Operand operand{{}, static_cast<std::uint32_t>(shape.size())};
    const Program program{operand, {}, operand, brickwork(shape, static_cast<unsigned>(state.range(0)))};
    const HostBlock block(sizeof(double) * shape.size());
    auto* const numbers = block.as<double>();
    std::fill_n(numbers, shape.size(), 1.0);
    large::Runner runner(static_cast<unsigned>(state.range(1)));
    while (state.KeepRunning()) runner.run({program, 0, numbers, nullptr, numbers});

    const large::PassCounters& counters = runner.counters();
    state.SetBytesProcessed(static_cast<std::int64_t>(counters.bytes));
    state.counters["passes"] = {static_cast<double>(counters.passes), benchmark::Counter::kAvgIterations};
}

void cnots_and_threads(benchmark::internal::Benchmark* family) {
    family->ArgNames({"cnots", "threads"})->ArgsProduct({{1, 12, 72}, {1, 2}});
    family->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK(stream)->ArgName("threads")->Arg(1)->Arg(2)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(passes, density, Shape::full(12))->Apply(cnots_and_threads);
BENCHMARK_CAPTURE(passes, ket, Shape::ket(24))->Apply(cnots_and_threads);

}  // namespace
}  // namespace herald::qsm
