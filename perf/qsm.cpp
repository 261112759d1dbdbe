// The QSM under the load of a repeater chain. Times include logging, ordering, planning and reading the results.
// Targets on one 2 GHz core: 60 ns for an operation of `chain`, and 5 million circuits a second in `swaps`.

#include <algorithm>
#include <chrono>
#include <numeric>
#include <thread>
#include <vector>

#include <benchmark/benchmark.h>

#include "herald/gpu_qsm/global/global_qsm.h"
#include "herald/support/random.h"

namespace herald::qsm {
namespace {

enum class Noise : std::uint8_t { none, gates, gates_and_memory };

struct Entries {
    explicit Entries(Noise noise) {
        const double p = noise == Noise::none ? 0 : 0.01;
        pair = catalog.add(Preparation::bell_mixture({0.97, 0.01, 0.01, 0.01}));
        swap = catalog.add(Circuit(2)
                               .cx(0, 1)
                               .depolarize({0, 1}, p)
                               .h(0)
                               .pauli_noise(0, p, 0, 0)
                               .pauli_noise(1, p, 0, 0)
                               .measure(0)
                               .measure(1));
        corrections = {catalog.add(Circuit(1).z(0)), catalog.add(Circuit(1).x(0)), catalog.add(Circuit(1).x(0).z(0))};
        memory = catalog.add(IdleNoise::pauli({0.25, 0.25, 0.25}));
    }

    Catalog catalog;
    PreparationId pair{};
    CircuitId swap{};
    std::array<CircuitId, 3> corrections{};
    NoiseId memory{};
};

/// One call, worked out before the clock starts.
struct Call {
    enum class Kind : std::uint8_t { set, swap, correct, take };

    Kind kind;
    std::uint8_t correction;
    std::uint32_t node;
    std::uint32_t a;
    std::uint32_t b;
    std::uint32_t delay;
};

/// Paths of 8 links, each on memories of its own in a row of routers. A path gets its pairs, swaps them in nested
/// order with corrections, and delivers. Paths are out of step, so that every window has a mix of all that.
class Chain {
  public:
    Chain(std::uint32_t paths, std::size_t per_window) : sites_(paths * 2 * links) {
        std::vector<std::vector<Call>> scripts;
        scripts.reserve(paths);
        for (std::uint32_t path = 0; path < paths; ++path) scripts.push_back(script(path));

        // A first pass brings each path to a random step. The windows then take all of them once round.
        std::vector<std::size_t> steps;
        for (const std::vector<Call>& calls : scripts) {
            steps.push_back(random_.below(calls.size()));
            opening_.insert(opening_.end(), calls.begin(), calls.begin() + static_cast<std::ptrdiff_t>(steps.back()));
        }
        std::vector<std::uint32_t> turns(paths);
        std::iota(turns.begin(), turns.end(), 0);
        for (std::size_t i = turns.size(); i > 1; --i) std::swap(turns[i - 1], turns[random_.below(i)]);
        for (std::size_t round = 0; round < scripts[0].size(); ++round) {
            for (std::size_t turn = 0; turn < paths; ++turn) {
                if (turn % per_window == 0) windows_.emplace_back();
                const std::vector<Call>& calls = scripts[turns[turn]];
                windows_.back().push_back(calls[(steps[turns[turn]] + round) % calls.size()]);
                windows_.back().back().delay = static_cast<std::uint32_t>(random_.below(window_ps));
            }
        }
        for (std::vector<Call>& window : windows_) {
            std::ranges::sort(window, {}, [](const Call& call) { return std::pair(call.node, call.delay); });
        }
    }

    [[nodiscard]] std::vector<bool> sites() const { return std::vector(sites_, true); }

    void log_opening(LocalQsm& qsm, const Entries& entries) {
        for (const Call& call : opening_) log(qsm, entries, call, false);
    }

    void log_window(LocalQsm& qsm, const Entries& entries, bool idles) {
        outcomes_.clear();
        fidelities_.clear();
        now_ += Time{window_ps};
        for (const Call& call : windows_[next_]) log(qsm, entries, call, idles);
        if (++next_ == windows_.size()) next_ = 0;
    }

    void read(const LocalQsm& qsm) const {
        for (const Deferred handle : outcomes_) benchmark::DoNotOptimize(qsm.outcome(handle));
        for (const Deferred handle : fidelities_) benchmark::DoNotOptimize(qsm.fidelity(handle));
    }

  private:
    static constexpr std::uint32_t links = 8;
    static constexpr std::uint32_t paths_in_a_row = 64;
    static constexpr std::int64_t window_ps = 250'000'000;

    std::vector<Call> script(std::uint32_t path) {
        const std::uint32_t width = std::min(paths_in_a_row, sites_ / (2 * links));
        const std::uint32_t start = path / width * links;
        const auto left = [&](std::uint32_t link) { return (start + link) * 2 * width + path % width; };
        const auto right = [&](std::uint32_t link) { return left(link) + width; };
        std::vector<Call> calls;
        calls.reserve(links);
        for (std::uint32_t link = 0; link < links; ++link) {
            calls.push_back({Call::Kind::set, 0, start + link, left(link), right(link), 0});
        }
        for (std::uint32_t span = 1; span < links; span *= 2) {
            for (std::uint32_t middle = span; middle < links; middle += 2 * span) {
                calls.push_back({Call::Kind::swap, 0, start + middle, right(middle - 1), left(middle), 0});
                if (calls.size() == links + 1) continue;  // Some outcomes need no correction.
                const auto correction = static_cast<std::uint8_t>(random_.below(3));
                calls.push_back(
                    {Call::Kind::correct, correction, start + middle + span, right(middle + span - 1), 0, 0});
            }
        }
        calls.push_back({Call::Kind::take, 0, start, left(0), right(links - 1), 0});
        return calls;
    }

    void log(LocalQsm& qsm, const Entries& entries, const Call& call, bool idles) {
        const EventKey key{now_ + Time{call.delay},
                           call.delay == 0 ? 0 : std::uint64_t{call.node} << EventKey::counter_bits};
        const Qubit a = Qubit::at(call.a, 0);
        const Qubit b = Qubit::at(call.b, 0);
        if (call.kind == Call::Kind::set) return qsm.set({key, random_.bits()}, entries.pair, {a, b});
        if (idles) qsm.idle({key, random_.bits()}, entries.memory, a, Time{call.delay});
        if (call.kind == Call::Kind::correct) {
            qsm.run({key, random_.bits()}, entries.corrections[call.correction], {a});
            return;
        }
        if (idles) qsm.idle({key, random_.bits()}, entries.memory, b, Time{call.delay / 2});
        if (call.kind == Call::Kind::swap) {
            outcomes_.push_back(qsm.run({key, random_.bits()}, entries.swap, {a, b}));
        } else {
            fidelities_.push_back(qsm.take_pair({key, random_.bits()}, a, b));
        }
    }

    std::uint32_t sites_;
    Random random_{1};
    std::vector<Call> opening_;
    std::vector<std::vector<Call>> windows_;
    std::size_t next_ = 0;
    Time now_;
    std::vector<Deferred> outcomes_;
    std::vector<Deferred> fidelities_;
};

/// One worker, which under `Offload::all` has a server in its process.
class Worker {
  public:
    Worker(const Catalog& catalog, Formalism formalism, const std::vector<bool>& sites, Offload offload)
        : qsm(catalog, formalism, sites, offload), server_(formalism, Reach::process), client_(catalog, server_) {}

    void settle() {
        qsm.flush();
        if (!qsm.has_forwarded()) return;
        const std::array workers{&qsm};
        client_.send(workers);
        server_.serve_window(1);
        client_.receive(workers);
    }

    LocalQsm qsm;

  private:
    EmbeddedServer server_;
    GlobalClient client_;
};

void run_chain(benchmark::State& state, Chain chain, Formalism formalism, Noise noise, Offload offload) {
    const Entries entries(noise);
    Worker worker(entries.catalog, formalism, chain.sites(), offload);
    chain.log_opening(worker.qsm, entries);
    worker.settle();
    worker.qsm.next_window();
    const std::uint64_t before = worker.qsm.counters().operations;
    for ([[maybe_unused]] auto iteration : state) {
        chain.log_window(worker.qsm, entries, noise == Noise::gates_and_memory);
        worker.settle();
        chain.read(worker.qsm);
        worker.qsm.next_window();
    }
    const Counters counters = worker.qsm.counters();
    state.counters["per_operation"] = {static_cast<double>(counters.operations - before),
                                       benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
    state.counters["live_qubits"] = static_cast<double>(counters.live_qubits);
}

/// About 500 new pairs, 440 swaps, 380 corrections and 60 deliveries in a window, among 100,000 live qubits.
void chain(benchmark::State& state, Formalism formalism, Noise noise, Offload offload = Offload::shared) {
    run_chain(state, Chain(12'416, 1380), formalism, noise, offload);
}

void tiny_windows(benchmark::State& state, Formalism formalism) {
    run_chain(state, Chain(60, state.range(0)), formalism, Noise::none, Offload::shared);
}

/// Batches of 4,096 swaps. Making and discarding their pairs is not timed.
void swaps(benchmark::State& state, Formalism formalism, Offload offload) {
    constexpr std::uint32_t batch = 4096;
    const Entries entries(Noise::none);
    Worker worker(entries.catalog, formalism, std::vector(4 * std::size_t{batch}, true), offload);
    LocalQsm& qsm = worker.qsm;
    Random random(1);
    const auto window = [&](auto log_one) {
        for (std::uint32_t k = 0; k < batch; ++k) {
            log_one(EventKey{Time{static_cast<std::int64_t>(random.below(1'000'000))}, k},
                    [&](std::uint32_t which) { return Qubit::at(4 * k + which, 0); });
        }
        worker.settle();
        qsm.next_window();
    };
    for ([[maybe_unused]] auto iteration : state) {
        window([&](EventKey key, auto q) {
            qsm.set({key, random.bits()}, entries.pair, {q(0), q(1)});
            qsm.set({key, random.bits()}, entries.pair, {q(2), q(3)});
        });
        const auto start = std::chrono::steady_clock::now();
        window([&](EventKey key, auto q) { qsm.run({key, random.bits()}, entries.swap, {q(1), q(2)}); });
        state.SetIterationTime(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        window([&](EventKey key, auto q) { qsm.take_pair({key, random.bits()}, q(0), q(3)); });
    }
    state.SetItemsProcessed(state.iterations() * batch);
}

/// A window of two operations, from a client on another thread that connects as another process would.
void round_trip(benchmark::State& state, Reach reach) {
    const Entries entries(Noise::none);
    EmbeddedServer server(Formalism::ket_vector, reach);
    GlobalClient client(entries.catalog, server.connection_info());
    LocalQsm qsm(entries.catalog, Formalism::ket_vector, {true, true}, Offload::all);
    const std::array workers{&qsm};
    const std::jthread serving([&] {
        for (benchmark::IterationCount i = 0; i < state.max_iterations; ++i) server.serve_window(1);
    });
    for ([[maybe_unused]] auto iteration : state) {
        qsm.set({}, entries.pair, {Qubit::at(0, 0), Qubit::at(1, 0)});
        qsm.take_pair({}, Qubit::at(0, 0), Qubit::at(1, 0));
        qsm.flush();
        client.send(workers);
        client.receive(workers);
        qsm.next_window();
    }
}

/// A layer of one-qubit gates and a ladder of CNOTs on one large state.
void large_state(benchmark::State& state, Formalism formalism, unsigned size) {
    Catalog catalog;
    Circuit circuit(size);
    for (unsigned q = 0; q < size; ++q) circuit.rx(q, 0.1 * (q + 1));
    for (unsigned q = 0; q + 1 < size; ++q) circuit.cx(q, q + 1);
    const CircuitId layer = catalog.add(circuit);
    const PreparationId zero = catalog.add(Preparation::ket({1, 0}));
    LocalQsm qsm(catalog, formalism, std::vector(size, true), Offload::shared);
    std::vector<Qubit> qubits;
    for (unsigned q = 0; q < size; ++q) qsm.set({}, zero, {qubits.emplace_back(Qubit::at(q, 0))});
    const auto run_layer = [&] {
        qsm.run({}, layer, qubits);
        qsm.flush();
        qsm.next_window();
    };
    run_layer();
    for ([[maybe_unused]] auto iteration : state) run_layer();
}

using enum Formalism;

BENCHMARK_CAPTURE(chain, ket, ket_vector, Noise::none);
BENCHMARK_CAPTURE(chain, density, density_matrix, Noise::none);
BENCHMARK_CAPTURE(chain, bell, bell_diagonal, Noise::none);
BENCHMARK_CAPTURE(chain, ket_noisy, ket_vector, Noise::gates);
BENCHMARK_CAPTURE(chain, ket_decohering, ket_vector, Noise::gates_and_memory);
BENCHMARK_CAPTURE(chain, bell_decohering, bell_diagonal, Noise::gates_and_memory);
BENCHMARK_CAPTURE(chain, ket_offloaded, ket_vector, Noise::none, Offload::all);
BENCHMARK_CAPTURE(tiny_windows, ket, ket_vector)->Arg(1)->Arg(5);
BENCHMARK_CAPTURE(tiny_windows, bell, bell_diagonal)->Arg(1)->Arg(5);
BENCHMARK_CAPTURE(swaps, ket, ket_vector, Offload::shared)->UseManualTime();
BENCHMARK_CAPTURE(swaps, ket_offloaded, ket_vector, Offload::all)->UseManualTime();
BENCHMARK_CAPTURE(round_trip, host, Reach::host)->UseRealTime();
BENCHMARK_CAPTURE(round_trip, encrypted_tcp, Reach::loopback)->UseRealTime();
BENCHMARK_CAPTURE(large_state, ket_20, ket_vector, 20)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(large_state, density_10, density_matrix, 10)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace herald::qsm
