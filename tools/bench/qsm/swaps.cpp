#include <cmath>
#include <deque>

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/support/random.h"
#include "herald/support/stopwatch.h"
#include "herald/tools/bench/qsm/cases.h"

namespace herald::bench {
namespace {

qsm::Preparation ghz_state(unsigned qubits) {
    std::vector<qsm::Complex> amplitudes(std::size_t{1} << qubits);
    amplitudes.front() = amplitudes.back() = std::sqrt(0.5);
    return qsm::Preparation::ket(amplitudes);
}

class SwapFixture {
  public:
    SwapFixture(const Case& of, const Targets& targets)
        : case_(of), half_(of.qubits / 2), swaps_(of.batch), requests_(of.clients), replies_(of.clients) {
        const bool local = of.path == Path::local;
        if (!local) server_handle_ = open_server(of, targets);
        const std::vector sites(std::size_t{of.batch} * of.qubits, true);
        for (std::uint32_t client = 0; client < of.clients; ++client) {
            workers_.emplace_back(catalog_, of.formalism, sites, local ? qsm::Offload::shared : qsm::Offload::all);
            cores_.emplace_back(catalog_, qsm::RunToken{}, client);
        }
        for (std::uint32_t k = 0; k < of.batch; ++k) {
            swaps_[k].worker = &workers_[k % of.clients];
            swaps_[k].first_site = k * of.qubits;
        }
    }

    void prepare() {
        std::vector<qsm::Qubit> qubits(half_);
        for (Swap& swap : swaps_) {
            for (const std::uint32_t first : {0U, half_}) {
                for (std::uint32_t k = 0; k < half_; ++k) qubits[k] = swap.qubit(first + k);
                swap.worker->set(stamp(swap), state_, qubits);
            }
            swap.stamp = stamp(swap);
        }
        settle();
        next_window();
    }

    /// Returns the bytes that crossed.
    std::uint64_t swap_all() {
        for (Swap& swap : swaps_) {
            swap.handle = swap.worker->run(swap.stamp, swap_, {swap.qubit(half_ - 1), swap.qubit(half_)});
        }
        settle();
        for (Swap& swap : swaps_) swap.outcome = swap.worker->outcome(swap.handle);
        next_window();
        return bytes_of(requests_) + bytes_of(replies_);
    }

    /// The second bit of a swap's outcome is the parity of the outermost qubits.
    void check_and_clear() {
        const std::uint32_t last = case_.qubits - 1;
        for (Swap& swap : swaps_) {
            swap.handle = swap.worker->run(stamp(swap), measure_, {swap.qubit(0), swap.qubit(last)});
            for (std::uint32_t k = 1; k + 1 < half_; ++k) {
                for (const std::uint32_t inner : {k, last - k}) swap.worker->discard(stamp(swap), swap.qubit(inner));
            }
        }
        settle();
        for (const Swap& swap : swaps_) {
            const std::uint32_t ends = swap.worker->outcome(swap.handle);
            if (((ends ^ ends >> 1U) & 1U) != swap.outcome >> 1U) {
                throw qsm::Error("a swap gave an outcome that contradicts the state that it left");
            }
        }
        next_window();
    }

    qsm::Counters counters() { return server_handle_ ? server_handle_->usage().counters : workers_[0].counters(); }

    void close() {
        if (server_handle_) server_handle_->close();
    }

  private:
    struct Swap {
        qsm::LocalQsm* worker = nullptr;
        qsm::Stamp stamp;
        Deferred handle;
        std::uint32_t first_site = 0;
        std::uint32_t outcome = 0;

        [[nodiscard]] qsm::Qubit qubit(std::uint32_t k) const { return qsm::Qubit::at(first_site + k, 0); }
    };

    /// As in a run, operations are not logged in the order of their keys.
    qsm::Stamp stamp(const Swap& swap) {
        return {{Time{static_cast<std::int64_t>(random_.below(1'000'000))}, swap.first_site}, random_.bits()};
    }

    void settle() {
        for (qsm::LocalQsm& worker : workers_) worker.flush();
        if (!server_handle_) return;
        for (std::size_t k = 0; k < cores_.size(); ++k) requests_[k] = cores_[k].request(std::array{&workers_[k]});
        server_handle_->exchange(requests_, replies_);
        for (std::size_t k = 0; k < cores_.size(); ++k) cores_[k].accept(replies_[k], std::array{&workers_[k]});
    }

    void next_window() {
        for (qsm::LocalQsm& worker : workers_) worker.next_window();
    }

    Case case_;
    std::uint32_t half_;
    qsm::Catalog catalog_;
    qsm::PreparationId state_ = catalog_.add(ghz_state(half_));
    qsm::CircuitId swap_ = catalog_.add(qsm::Circuit(2).cx(0, 1).h(0).measure(0).measure(1));
    qsm::CircuitId measure_ = catalog_.add(qsm::Circuit(2).measure(0).measure(1));
    Random random_{1};
    std::vector<Swap> swaps_;
    std::deque<qsm::LocalQsm> workers_;
    std::deque<qsm::ClientCore> cores_;
    std::unique_ptr<ServerHandle> server_handle_;
    std::vector<std::string_view> requests_;
    std::vector<std::string_view> replies_;
};

/// Runs an untimed round, and returns what its window of swaps added to the counters.
qsm::Counters count_one_window(SwapFixture& fixture) {
    fixture.prepare();
    const qsm::Counters before = fixture.counters();
    fixture.swap_all();
    qsm::Counters counted = fixture.counters();
    fixture.check_and_clear();
    counted.batches -= before.batches;
    counted.cache_hits -= before.cache_hits;
    counted.cache_misses -= before.cache_misses;
    return counted;
}

}  // namespace

void time_swaps(const Case& of, const Targets& targets, double seconds, Timings& timings) {
    SwapFixture fixture(of, targets);
    count_one_window(fixture);  // Fills the cache and the pools.
    if (timings.window_s.empty()) timings.counted = count_one_window(fixture);
    Stopwatch watch;
    do {
        fixture.prepare();
        seconds -= watch.lap();
        timings.bytes += fixture.swap_all();
        seconds -= timings.window_s.emplace_back(watch.lap());
        timings.operations += of.batch;
        fixture.check_and_clear();
    } while (seconds > 0);
    fixture.close();
}

}  // namespace herald::bench
