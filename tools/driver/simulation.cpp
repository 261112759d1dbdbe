#include "herald/tools/driver/simulation.h"

#include <deque>

#include "herald/kernel/stopwatch.h"
#include "herald/models/repeater/hardware/station.h"
#include "herald/models/repeater/router.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/driver/layout_plan.h"
#include "herald/tools/driver/request_results.h"
#include "herald/tools/driver/state_managers.h"

namespace herald {
namespace {

using repeater::Network;

StateManagers::Sites sites_by_worker(const Network& network, const Layout& layout) {
    return [&](std::uint32_t worker) {
        return repeater::sites_of(network,
                                  [&](NodeId router) { return layout.seats[index_of(router)].worker == worker; });
    };
}

/// The largest states are the two pairs of a swap or a purification, and no window has more states than there can be
/// pairs in the memories.
qsm::ExpectedWork expected_work(const Network& network) {
    std::uint64_t memories = 0;
    for (const repeater::RouterSpec& router : network.routers) memories += router.memories;
    return {network.formalism == qsm::Formalism::ket_vector ? 32U : 16U, std::max<std::uint64_t>(memories / 2, 1)};
}

/// What each rank reports to rank 0, ahead of its tallies.
struct RankShare {
    RankResult rank;
    QsmCounts qsm;
    std::uint64_t digest = 0;
    bool routers_idle = false;
};

/// One rank's part of a run.
class Simulation {
  public:
    Simulation(const Network& network, const RunOptions& options, Transport& transport, const Listeners& listeners)
        : network_(network),
          transport_(transport),
          listeners_(listeners),
          plan_(plan_layout(network, options, transport.ranks() * options.threads)),
          kits_(network),
          states_({kits_.catalog(), network.formalism, expected_work(network), listeners.recorder},
                  sites_by_worker(network, plan_.layout), options, transport,
                  [this](std::uint32_t thread) { read_deliveries(thread); }),
          delivery_listeners_(options.threads) {
        if (listeners.note && transport.rank() == 0) std::ranges::for_each(plan_.notes, listeners.note);
        if (listeners.trace) trace_.emplace(transport, options.threads, listeners.trace);
        if (listeners.deliveries) deliveries_.emplace(transport, options.threads, listeners.deliveries);
        workers_.reserve(options.threads);
        for (std::uint32_t thread = 0; thread < options.threads; ++thread) add_worker(thread, options.threads);
        add_nodes(options);
    }

    RunResult run(Stopwatch& watch) {
        RunResult result;
        result.setup_s = watch.lap();
        const WindowsResult windows = run_windows(
            plan_.layout, transport_, workers_, states_, [this](const Progress& progress) { observe(progress); },
            listeners_.phases);
        write_logs(never);
        result.run_s = watch.lap();
        result.windows = windows.windows;
        result.lookahead = plan_.layout.lookahead;
        result.stations_lag = plan_.stations_lag;
        result.backend = states_.backend();
        const std::vector<Bytes> shares = transport_.gather(pack_share(windows.time));
        if (transport_.rank() == 0) add_shares(shares, result);
        return result;
    }

  private:
    void add_worker(std::uint32_t thread, std::uint32_t threads) {
        environments_.emplace_back(network_, kits_, states_.of_thread(thread));
        Worker& worker = workers_.emplace_back(plan_.layout, transport_.rank() * threads + thread);
        if (trace_) worker.trace_to(trace_->of_thread(thread));
        if (!deliveries_) return;
        delivery_listeners_[thread] = [this, thread](const repeater::Delivery& delivery) {
            deliveries_->of_thread(thread).add(delivery.key, listeners_.delivery_line(delivery));
        };
    }

    void add_nodes(const RunOptions& options) {
        std::vector<repeater::Workload> workloads = repeater::workloads(network_);
        for (std::uint32_t index = 0; index < network_.node_count(); ++index) {
            const std::uint32_t worker = plan_.layout.seats[index].worker;
            if (worker / options.threads != transport_.rank()) continue;
            const std::uint32_t thread = worker % options.threads;
            const NodeId id{index};
            std::unique_ptr<Node> node;
            if (index < network_.routers.size()) {
                auto router =
                    std::make_unique<repeater::Router>(environments_[thread], id, std::move(workloads[index]));
                routers_.push_back(router.get());
                node = std::move(router);
            } else {
                node = std::make_unique<repeater::Station>(network_.links[index - network_.routers.size()]);
            }
            const repeater::NodeSpec& spec = network_.node(id);
            workers_[thread].add(id, std::move(node), Random::for_node(options.seed, spec.name, spec.seed));
        }
    }

    void read_deliveries(std::uint32_t thread) {
        environments_[thread].ledger.complete(states_.of_thread(thread), delivery_listeners_[thread]);
    }

    void observe(const Progress& progress) {
        write_logs(progress.settled);
        if (listeners_.progress && transport_.rank() == 0) listeners_.progress(progress);
    }

    void write_logs(Time settled) {
        if (trace_) trace_->write_before(settled);
        if (deliveries_) deliveries_->write_before(settled);
    }

    [[nodiscard]] Bytes pack_share(const TimeSplit& time) {
        RankShare share{{time, 0, peak_memory_mb()}, states_.close()};
        share.routers_idle = std::ranges::all_of(routers_, &repeater::Router::is_idle);
        for (const Worker& worker : workers_) {
            share.rank.events += worker.events();
            share.digest += worker.digest();
        }
        Bytes bytes;
        put(bytes, share);
        for (const repeater::Environment& environment : environments_) {
            for (const auto& [id, tally] : environment.ledger.tallies()) {
                put(bytes, id);
                put(bytes, tally);
            }
        }
        return bytes;
    }

    void add_shares(const std::vector<Bytes>& shares, RunResult& result) const {
        std::map<repeater::RequestId, repeater::Tally> tallies;
        bool routers_idle = true;
        for (const Bytes& bytes : shares) {
            ByteReader reader(bytes);
            const auto share = reader.take<RankShare>();
            result.ranks.push_back(share.rank);
            result.events += share.rank.events;
            result.digest += share.digest;
            result.qsm += share.qsm;
            routers_idle = routers_idle && share.routers_idle;
            while (!reader.done()) {
                repeater::Tally& tally = tallies[reader.take<repeater::RequestId>()];
                tally.merge(reader.take<repeater::Tally>());
            }
        }
        result.requests = request_results(network_, std::move(tallies));

        const bool all_ended = std::ranges::all_of(result.requests, [&](const RequestResult& request) {
            return request.request.end_time < plan_.layout.stop_time;
        });
        if (all_ended && (!routers_idle || result.qsm.live_qubits != 0)) {
            throw std::logic_error("every request has ended, but memories or qubits are still held");
        }
    }

    const Network& network_;
    Transport& transport_;
    const Listeners& listeners_;
    LayoutPlan plan_;
    repeater::Kits kits_;
    StateManagers states_;
    std::optional<OrderedLog> trace_;
    std::optional<OrderedLog> deliveries_;

    // By thread.
    std::vector<std::function<void(const repeater::Delivery&)>> delivery_listeners_;
    std::deque<repeater::Environment> environments_;
    std::vector<Worker> workers_;

    std::vector<const repeater::Router*> routers_;
};

}  // namespace

RunResult simulate(const Network& network, const RunOptions& options, Transport& transport,
                   const Listeners& listeners) {
    Stopwatch watch;
    return Simulation(network, options, transport, listeners).run(watch);
}

}  // namespace herald
