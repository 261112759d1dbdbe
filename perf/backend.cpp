// The CPU back end by itself, without the logging, ordering and planning that come before it.

#include <benchmark/benchmark.h>

#include "herald/gpu_qsm/dense/dense_engine.h"
#include "herald/support/random.h"
#include "herald/support/stopwatch.h"

namespace herald::qsm {
namespace {

/// Adds up the time that the CPU back end takes over its tasks.
class TimedBackend final : public Backend {
  public:
    explicit TimedBackend(double& seconds) : seconds_(seconds) {}

    [[nodiscard]] std::string_view name() const override { return cpu_->name(); }
    void reserve(Operand pool, std::uint32_t slots) override { cpu_->reserve(pool, slots); }
    void finish(const HostData& host) override { cpu_->finish(host); }
    void run(const Program& program, std::span<const Task> tasks, const HostData& host) override {
        Stopwatch watch;
        cpu_->run(program, tasks, host);
        seconds_ += watch.lap();
    }

  private:
    std::unique_ptr<Backend> cpu_ = make_cpu_backend();
    double& seconds_;
};

/// Joins two Bell pairs into a 4-qubit ket, applies CNOT and H, measures two qubits and collapses, in batches of 4,096
/// whose states lie in no order. The target is 5 million a second.
void swap_circuits(benchmark::State& state) {
    constexpr std::uint32_t batch = 4096;
    Catalog catalog;
    const auto pair = static_cast<std::uint32_t>(catalog.add(Preparation::bell_mixture({1, 0, 0, 0})));
    const auto swap = static_cast<std::uint32_t>(catalog.add(Circuit(2).cx(0, 1).h(0).measure(0).measure(1)));
    double seconds = 0;
    DenseEngine engine(catalog, Formalism::ket_vector, std::make_unique<TimedBackend>(seconds));
    Random random(1);
    Log log;
    Results results;
    const auto window = [&](Operation::Kind kind, std::uint32_t entry, std::uint32_t one, std::uint32_t other) {
        log.clear();
        for (std::uint32_t site = 0; site < 4 * batch; site += 4) {
            log.add(kind, {{Time{}, random.bits()}, random.bits()}, entry,
                    std::array{Qubit::at(site + one, 0), Qubit::at(site + other, 0)});
        }
        seconds = 0;
        engine.run(log, results);
    };

    while (state.KeepRunning()) {
        window(Operation::Kind::set, pair, 0, 1);
        window(Operation::Kind::set, pair, 2, 3);
        window(Operation::Kind::run, swap, 1, 2);
        state.SetIterationTime(seconds);
        window(Operation::Kind::take_pair, 0, 0, 3);
    }
    state.SetItemsProcessed(state.iterations() * batch);
}

BENCHMARK(swap_circuits)->UseManualTime();

}  // namespace
}  // namespace herald::qsm
