#include "herald/models/switch/model.h"

#include <fmt/core.h>

#include "herald/models/switch/end_node.h"
#include "herald/models/switch/hub.h"
#include "herald/models/switch/results.h"
#include "herald/support/wording.h"

namespace herald::egs {
namespace {

class SwitchWorkerModel final : public WorkerModel {
  public:
    SwitchWorkerModel(const Star& star, const StateSet& states, Services services)
        : environment_{star, states, *services.states, {std::vector<FlowStatistics>(star.flows.size())}},
          delivered_(std::move(services.delivered)) {}

    std::unique_ptr<Node> make_node(NodeId id) override {
        if (id != environment_.star.hub_id()) return std::make_unique<EndNode>(environment_, id);
        auto hub = std::make_unique<Hub>(environment_.star, environment_.statistics);
        hub_ = hub.get();
        return hub;
    }

    void read_states() override { environment_.deliveries.complete(environment_.qsm, delivered_); }

    [[nodiscard]] Bytes pack() const override {
        Statistics statistics = environment_.statistics;
        if (hub_ != nullptr) hub_->close(statistics.hub);
        statistics.timeline = environment_.deliveries.timeline();
        return statistics.pack();
    }

  private:
    Environment environment_;
    std::function<void(const Delivery&)> delivered_;
    const Hub* hub_ = nullptr;
};

class SwitchModel final : public Model {
  public:
    explicit SwitchModel(Star star) : star_(std::move(star)), states_(star_) {}

    [[nodiscard]] std::vector<Count> counts() const override {
        return {{"router", star_.end_nodes.size()}, {"analyser", star_.analysers}, {"flow", star_.flows.size()}};
    }

    [[nodiscard]] std::optional<std::string> missing_workload(std::string_view files) const override {
        if (!star_.flows.empty()) return std::nullopt;
        const auto& routers = star_.end_nodes;
        return fmt::format(
            "no \"flows\", so there is nothing to simulate. Save a workload such as this as workload.json:\n\n"
            "    {{\"stop_time\": \"100s\", \"flows\": [{{\"initiator\": {}, \"responder\": {}, \"rate\": 10}}]}}\n\n"
            "  and name it after the topology:\n\n"
            "    herald run {} workload.json",
            json_string(routers[0].name), json_string(routers[1].name), files);
    }

    /// The switch holds no qubit and talks to end nodes alone, so it can run as a station.
    [[nodiscard]] Topology topology() const override {
        Topology topology;
        topology.nodes.assign(star_.end_nodes.begin(), star_.end_nodes.end());
        topology.nodes.push_back(star_.hub);
        for (const EndNodeSpec& spec : star_.end_nodes) {
            if (spec.qubits == 0) continue;
            topology.channels.push_back({spec.arm.router, star_.hub_id(), spec.arm.photon_delay, true});
            topology.channels.push_back({star_.hub_id(), spec.arm.router, spec.arm.report_delay});
            topology.channels.push_back({spec.arm.router, star_.hub_id(), spec.uplink});
        }
        topology.stop_time = star_.stop;
        topology.busy_until = star_.stop;
        return topology;
    }

    /// In events a second.
    [[nodiscard]] LoadEstimate load_estimate() const override {
        const std::size_t nodes = star_.end_nodes.size() + 1;
        LoadEstimate estimate{std::vector<double>(nodes), {}, std::vector<double>(nodes), {}};
        for (std::uint32_t index = 0; index < star_.flows.size(); ++index) {
            const Flow& flow = star_.flows[index];
            const double busy = std::min<double>(flow.rate * expected_service_s(star_, index), star_.analysers);
            for (const NodeId end : flow.ends) estimate.load[index_of(end)] += busy / flow.period.seconds();
            estimate.flows.push_back({flow.ends[0], flow.ends[1]});
        }
        for (std::size_t node = 0; node < star_.end_nodes.size(); ++node) {
            if (star_.end_nodes[node].qubits == 0) continue;
            estimate.traffic.insert(estimate.traffic.end(), {estimate.load[node], estimate.load[node], 0.0});
            estimate.memories[node] = star_.end_nodes[node].qubits;
            estimate.load.back() += estimate.load[node];
        }
        if (!star_.flows.empty()) estimate.work_rate = expected_events(star_) * seconds_of_event;
        return estimate;
    }

    /// The largest state is one pair.
    [[nodiscard]] std::optional<StateNeeds> states() const override {
        StateNeeds needs{&states_.catalog, star_.formalism, {}, 16};
        for (const EndNodeSpec& spec : star_.end_nodes) needs.sites.push_back(spec.qubits);
        needs.sites.push_back(0);
        return needs;
    }

    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override {
        return std::make_unique<SwitchWorkerModel>(star_, states_, std::move(services));
    }

    void collect(std::span<const Bytes> worker_models, const Ending& ending) override {
        if (ending.live_qubits != 0 && !ending.stopped_at)
            throw std::logic_error("the run has ended, but a pair was made and not taken");
        if (!star_.flows.empty())
            results_ = std::make_unique<SwitchResults>(results_of(star_, worker_models, ending.stopped_at));
    }

    [[nodiscard]] std::vector<Table> tables() const override { return tables_of(star_, results_.get()); }
    [[nodiscard]] std::vector<Table> details() const override {
        if (!results_) return {hardware::timeline_table({}, {}, {})};
        return {hardware::timeline_table(results_->statistics.timeline, topology(), results_->reached)};
    }
    [[nodiscard]] std::vector<Total> totals() const override {
        return results_ ? totals_of(*results_) : std::vector<Total>();
    }
    [[nodiscard]] std::vector<std::string> doubts() const override {
        return results_ ? doubts_of(star_, *results_) : std::vector<std::string>();
    }

  private:
    Star star_;
    StateSet states_;
    std::unique_ptr<SwitchResults> results_;
};

}  // namespace

std::unique_ptr<Model> make_switch_model(Star star) { return std::make_unique<SwitchModel>(std::move(star)); }

}  // namespace herald::egs
