#include "herald/tools/driver/simulation.h"

#include "herald/support/stopwatch.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/driver/layout_plan.h"
#include "herald/tools/driver/state_managers.h"

namespace herald {
namespace {

/// What each rank reports to rank 0, ahead of its nodes and worker models.
struct RankReport {
    RankResult rank;
    QsmCounts qsm;
    std::uint64_t digest = 0;
};

/// One rank's part of a run.
class Simulation {
  public:
    Simulation(Model& model, const Topology& topology, const RunOptions& options, Transport& transport,
               const Listeners& listeners)
        : model_(model),
          transport_(transport),
          listeners_(listeners),
          plan_(plan_layout(model, topology, options, transport)) {
        if (listeners.note && transport.rank() == 0) std::ranges::for_each(plan_.notes, listeners.note);
        if (const auto needs = model.states()) {
            states_.emplace(*needs, plan_.layout, options, transport, listeners.recorder,
                            [this](std::uint32_t thread) { worker_models_[thread]->read_states(); });
        }
        if (listeners.trace) trace_.emplace(options.threads, listeners.trace);
        if (listeners.deliveries) deliveries_.emplace(options.threads, listeners.deliveries);
        workers_.reserve(options.threads);
        for (std::uint32_t thread = 0; thread < options.threads; ++thread) add_worker(thread, options.threads);
        add_nodes(topology, options);
    }

    RunResult run(Stopwatch& watch) {
        RunResult result;
        result.setup_s = watch.lap();
        NoDeferredWork stateless;
        RunMonitor monitor{{}, listeners_.progress};
        if (trace_) monitor.logs.push_back(&*trace_);
        if (deliveries_) monitor.logs.push_back(&*deliveries_);
        const SchemeResult report = run_scheme(plan_.scheme, plan_.layout, transport_, workers_,
                                               states_ ? static_cast<DeferredWork&>(*states_) : stateless, monitor,
                                               listeners_.phases, listeners_.should_stop);
        result.stopped_at = report.stopped_at;
        result.run_s = watch.lap();
        result.windows = report.windows;
        result.lookahead = plan_.layout.window;
        result.approximate = plan_.layout.relaxed;
        for (const SchemeReport::Figure& figure : report.figures) {
            result.sync.push_back({figure.name, std::visit([](auto value) { return Cell(value); }, figure.value)});
        }
        result.stations_lag = plan_.stations_lag;
        result.backend = states_ ? states_->backend() : BackendUsed{"cpu", "this model keeps no quantum states"};
        const std::vector<Bytes> reports = transport_.gather(pack_report(report.time));
        if (transport_.rank() == 0) add_reports(reports, result);
        return result;
    }

  private:
    void add_worker(std::uint32_t thread, std::uint32_t threads) {
        WorkerModel::Services services;
        if (states_) services.states = &states_->of_thread(thread);
        if (deliveries_) {
            services.delivered = [this, thread](const Delivery& delivery) {
                deliveries_->of_thread(thread).add(delivery.key, listeners_.delivery_line(delivery));
            };
        }
        worker_models_.push_back(model_.make_worker_model(std::move(services)));
        Worker& worker = workers_.emplace_back(plan_.layout, transport_.rank() * threads + thread);
        if (trace_) worker.trace_to(trace_->of_thread(thread));
    }

    void add_nodes(const Topology& topology, const RunOptions& options) {
        for (std::uint32_t index = 0; index < topology.nodes.size(); ++index) {
            const std::uint32_t worker = plan_.layout.placements[index].worker;
            if (worker / options.threads != transport_.rank()) continue;
            const std::uint32_t thread = worker % options.threads;
            const NodeInfo& node = topology.nodes[index];
            workers_[thread].add(NodeId{index}, worker_models_[thread]->make_node(NodeId{index}),
                                 Random::for_node(options.seed, node.name, node.seed));
        }
    }

    [[nodiscard]] Bytes pack_report(const TimeSplit& time) {
        RankReport rank_report{{time, 0, peak_memory_mb()}, states_ ? states_->close() : QsmCounts{}};
        for (const Worker& worker : workers_) {
            rank_report.rank.events += worker.events();
            rank_report.digest += worker.digest();
        }
        Bytes bytes;
        put(bytes, rank_report);
        for (std::size_t thread = 0; thread < workers_.size(); ++thread) {
            put_list(bytes, workers_[thread].events_by_node());
            put_list(bytes, worker_models_[thread]->pack());
        }
        return bytes;
    }

    void add_reports(const std::vector<Bytes>& reports, RunResult& result) {
        for (const Placement& placement : plan_.layout.placements) result.nodes.push_back({placement.worker, 0});
        std::vector<Bytes> worker_models;
        for (const Bytes& bytes : reports) {
            ByteReader reader(bytes);
            const auto rank_report = reader.take<RankReport>();
            result.ranks.push_back(rank_report.rank);
            result.events += rank_report.rank.events;
            result.digest += rank_report.digest;
            result.qsm += rank_report.qsm;
            while (!reader.done()) {
                std::vector<NodeEvents> counts;
                reader.append_list(counts);
                for (const NodeEvents& count : counts) result.nodes[count.node].events = count.events;
                reader.append_list(worker_models.emplace_back());
            }
        }
        model_.collect(worker_models, {result.qsm.live_qubits, result.stopped_at});
    }

    Model& model_;
    Transport& transport_;
    const Listeners& listeners_;
    LayoutPlan plan_;
    std::optional<StateManagers> states_;
    std::optional<OrderedLog> trace_;
    std::optional<OrderedLog> deliveries_;

    // By thread.
    std::vector<std::unique_ptr<WorkerModel>> worker_models_;
    std::vector<Worker> workers_;
};

}  // namespace

RunResult simulate(Model& model, const RunOptions& options, Transport& transport, const Listeners& listeners) {
    Stopwatch watch;
    Simulation simulation(model, model.topology(), options, transport, listeners);
    return simulation.run(watch);
}

}  // namespace herald
