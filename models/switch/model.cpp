#include "herald/models/switch/model.h"

#include <fmt/core.h>

#include "herald/models/repeater/timeline.h"
#include "herald/models/switch/end_node.h"
#include "herald/models/switch/hub.h"
#include "herald/models/switch/results.h"
#include "herald/support/wording.h"

namespace herald::egs {
namespace {

class SwitchWorkerModel final : public WorkerModel {
  public:
    SwitchWorkerModel(const Star& star, const repeater::Kits& kits, Services services)
        : shared_{star, kits, *services.states, {std::vector<FlowBook>(star.flows.size())}},
          delivered_(std::move(services.delivered)) {}

    std::unique_ptr<Node> make_node(NodeId id) override {
        if (id != shared_.star.hub_id()) return std::make_unique<EndNode>(shared_, id);
        auto hub = std::make_unique<Hub>(shared_.star, shared_.books);
        hub_ = hub.get();
        return hub;
    }

    void read_states() override { shared_.ledger.complete(shared_.qsm, delivered_); }

    [[nodiscard]] Bytes pack() const override {
        Books books = shared_.books;
        if (hub_ != nullptr) hub_->close(books.hub);
        for (const auto& [flow, tally] : shared_.ledger.tallies()) {
            books.flows[flow].estimate = tally.estimated;
            books.flows[flow].true_fidelity = tally.true_fidelity;
        }
        books.timeline = shared_.ledger.timeline();
        return books.pack();
    }

  private:
    Surroundings shared_;
    std::function<void(const Delivery&)> delivered_;
    const Hub* hub_ = nullptr;
};

class SwitchModel final : public Model {
  public:
    explicit SwitchModel(Star star) : star_(std::move(star)), kits_(star_.network) {}

    [[nodiscard]] std::vector<Count> counts() const override {
        return {{"router", star_.spokes.size()}, {"analyser", star_.analysers}, {"flow", star_.flows.size()}};
    }

    [[nodiscard]] std::optional<std::string> missing_workload(std::string_view files) const override {
        if (!star_.flows.empty()) return std::nullopt;
        const auto& routers = star_.network.routers;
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
        for (const repeater::RouterSpec& node : star_.network.routers) {
            topology.nodes.push_back({node.name, node.seed, node.group});
        }
        topology.nodes.push_back({star_.hub.name, star_.hub.seed, star_.hub.group, true});
        for (const Spoke& spoke : star_.spokes) {
            if (spoke.qubits == 0) continue;
            topology.channels.push_back({spoke.arm.router, star_.hub_id(), spoke.arm.photon_delay, true});
            topology.channels.push_back({star_.hub_id(), spoke.arm.router, spoke.arm.report_delay});
            topology.channels.push_back({spoke.arm.router, star_.hub_id(), spoke.uplink});
        }
        topology.stop_time = star_.stop;
        topology.busy_until = star_.stop;
        return topology;
    }

    /// In events a second.
    [[nodiscard]] LoadEstimate load_estimate() const override {
        const std::size_t nodes = star_.spokes.size() + 1;
        LoadEstimate expected_load{std::vector<double>(nodes), {}, std::vector<double>(nodes), {}};
        for (std::uint32_t index = 0; index < star_.flows.size(); ++index) {
            const Flow& flow = star_.flows[index];
            const double busy = std::min<double>(flow.rate * expected_service_s(star_, index), star_.analysers);
            for (const NodeId end : flow.ends) expected_load.load[index_of(end)] += busy / flow.period.seconds();
            expected_load.flows.push_back({flow.ends[0], flow.ends[1]});
        }
        for (std::size_t node = 0; node < star_.spokes.size(); ++node) {
            if (star_.spokes[node].qubits == 0) continue;
            expected_load.traffic.insert(expected_load.traffic.end(),
                                         {expected_load.load[node], expected_load.load[node], 0.0});
            expected_load.memories[node] = star_.spokes[node].qubits;
            expected_load.load.back() += expected_load.load[node];
        }
        if (!star_.flows.empty()) expected_load.work_rate = expected_events(star_) * seconds_of_event;
        return expected_load;
    }

    /// The largest state is one pair.
    [[nodiscard]] std::optional<StateNeeds> states() const override {
        StateNeeds needs{&kits_.catalog(), star_.network.formalism, {}, 16};
        for (const Spoke& spoke : star_.spokes) needs.sites.push_back(spoke.qubits);
        needs.sites.push_back(0);
        return needs;
    }

    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override {
        return std::make_unique<SwitchWorkerModel>(star_, kits_, std::move(services));
    }

    void collect(std::span<const Bytes> worker_models, const Ending& ending) override {
        if (ending.live_qubits != 0 && !ending.stopped_at)
            throw std::logic_error("the run has ended, but a pair was made and not taken");
        if (!star_.flows.empty())
            results_ = std::make_unique<SwitchResults>(results_of(star_, worker_models, ending.stopped_at));
    }

    [[nodiscard]] std::vector<Table> tables() const override { return tables_of(star_, results_.get()); }
    [[nodiscard]] std::vector<Table> details() const override {
        if (!results_) return {repeater::timeline_table({}, {}, {})};
        return {repeater::timeline_table(results_->books.timeline, topology(), results_->reached)};
    }
    [[nodiscard]] std::vector<Total> totals() const override {
        return results_ ? totals_of(*results_) : std::vector<Total>();
    }
    [[nodiscard]] std::vector<std::string> doubts() const override {
        if (!results_ || results_->response.settled()) return {};
        return {std::string(text_of(results_->response.settling))};
    }

  private:
    Star star_;
    repeater::Kits kits_;
    std::unique_ptr<SwitchResults> results_;
};

}  // namespace

std::unique_ptr<Model> make_switch_model(Star star) { return std::make_unique<SwitchModel>(std::move(star)); }

}  // namespace herald::egs
