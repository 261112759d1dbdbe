#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/models/repeater/model.h"

namespace herald::test {

/// A repeater network on one worker, with an account of its qubits that is kept from the QSM's log alone. So it rests
/// on nothing that the routers believe.
class PairAudit final : public Model {
  public:
    explicit PairAudit(repeater::RepeaterModel& model) : model_(model), needs_(*model.states()) {
        for (std::uint32_t node = 0; node < needs_.sites.size(); ++node) {
            node_of_site_.insert(node_of_site_.end(), needs_.sites[node], NodeId{node});
        }
    }

    /// Each delivery must be of two qubits that were entangled with each other, at the two ends of its request.
    void expect_ends_agree(std::span<const Delivery> deliveries) const {
        ASSERT_EQ(deliveries.size(), account_.taken.size());
        std::map<std::uint64_t, std::vector<double>> estimates;
        for (std::size_t k = 0; k < deliveries.size(); ++k) {
            const auto request =
                std::ranges::find(model_.requests(), deliveries[k].request, &repeater::RequestResult::id);
            ASSERT_TRUE(request != model_.requests().end());
            const Taken& pair = account_.taken[k];
            ASSERT_TRUE(pair.key == deliveries[k].key);
            ASSERT_TRUE(pair.whole) << "pair " << k << " is not two halves of one state";
            const std::set ends{node_of_site_.at(pair.halves[0].site()), node_of_site_.at(pair.halves[1].site())};
            ASSERT_TRUE((ends == std::set{request->request.initiator, request->request.responder}))
                << "pair " << k << " does not join the ends of its request";
            ASSERT_TRUE(pair.key.time >= request->request.start_time && pair.key.time <= request->request.end_time);
            estimates[request->id].push_back(deliveries[k].estimate);
        }
        // A result has the initiator's estimates, and a delivery that of whichever end came second.
        for (const repeater::RequestResult& request : model_.requests()) {
            ASSERT_EQ(request.delivered, estimates[request.id].size());
            double sum = 0;
            for (const double estimate : estimates[request.id]) sum += estimate;
            ASSERT_NEAR(request.fidelity.value_or(0) * static_cast<double>(request.delivered), sum, 1e-8);
        }
    }

    /// A pair that just one end took would leave its qubit behind, beside the next one in that memory. Under some
    /// protocols the stop time can find an initiator so, while it waits for word from the responder.
    void expect_nothing_left(std::uint64_t live_qubits, bool initiators_wait) const {
        EXPECT_EQ(live_qubits, account_.state_of.size());
        std::set<NodeId> open_at;
        for (const repeater::RequestResult& result : model_.requests()) {
            const repeater::Request& request = result.request;
            if (request.end_time >= model_.network().stop_time.value_or(never)) open_at.insert(request.initiator);
        }
        ASSERT_TRUE(!open_at.empty() || account_.state_of.empty()) << "a qubit outlives all requests";
        std::set<std::uint32_t> sites;
        for (const auto& [qubit, state] : account_.state_of) {
            if (initiators_wait && open_at.contains(node_of_site_.at(qubit.site()))) continue;
            ASSERT_TRUE(sites.insert(qubit.site()).second) << "a memory holds two qubits";
        }
    }

    [[nodiscard]] std::vector<Count> counts() const override { return model_.counts(); }
    [[nodiscard]] Topology topology() const override { return model_.topology(); }
    [[nodiscard]] LoadEstimate load_estimate() const override { return model_.load_estimate(); }
    [[nodiscard]] std::optional<StateNeeds> states() const override { return needs_; }
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override {
        return std::make_unique<WatchedWorkerModel>(*this, services);
    }
    void collect(std::span<const Bytes> worker_models, const Ending& ending) override {
        model_.collect(worker_models, ending);
    }
    [[nodiscard]] std::vector<Table> tables() const override { return model_.tables(); }
    [[nodiscard]] std::vector<Total> totals() const override { return model_.totals(); }

  private:
    struct Taken {
        EventKey key;
        std::array<qsm::Qubit, 2> halves;
        bool whole = false;  ///< Whether they were all that was left of one state.
    };

    /// Qubits that have ever met in an operation count as one state.
    struct Account {
        std::map<qsm::Qubit, std::size_t> state_of;
        std::vector<std::vector<qsm::Qubit>> states;
        std::vector<Taken> taken;

        void create(std::span<const qsm::Qubit> qubits) {
            for (const qsm::Qubit qubit : qubits) state_of[qubit] = states.size();
            states.emplace_back(qubits.begin(), qubits.end());
        }

        void join(std::span<const qsm::Qubit> qubits) {
            std::vector<qsm::Qubit> all;
            for (const qsm::Qubit qubit : qubits) {
                for (const qsm::Qubit other : std::exchange(states[state_of.at(qubit)], {})) all.push_back(other);
            }
            create(all);
        }

        void remove(qsm::Qubit qubit) {
            std::erase(states[state_of.at(qubit)], qubit);
            state_of.erase(qubit);
        }

        void take(const EventKey& key, const std::array<qsm::Qubit, 2>& halves) {
            const std::size_t state = state_of.at(halves[0]);
            taken.push_back({key, halves, state == state_of.at(halves[1]) && states[state].size() == 2});
            for (const qsm::Qubit half : halves) remove(half);
        }
    };

    class WatchedWorkerModel final : public WorkerModel {
      public:
        WatchedWorkerModel(const PairAudit& audit, const Services& services)
            : audit_(audit), states_(*services.states), worker_model_(audit.model_.make_worker_model(services)) {}

        std::unique_ptr<Node> make_node(NodeId id) override { return worker_model_->make_node(id); }
        [[nodiscard]] Bytes pack() const override { return worker_model_->pack(); }
        void read_states() override {
            audit_.follow(states_.log());
            worker_model_->read_states();
        }

      private:
        const PairAudit& audit_;
        const qsm::LocalQsm& states_;
        std::unique_ptr<WorkerModel> worker_model_;
    };

    void follow(const qsm::Log& log) const {
        using Kind = qsm::Operation::Kind;
        std::multimap<EventKey, const qsm::Operation*> in_order;
        for (const qsm::Operation& operation : log.operations()) {
            if (operation.kind != Kind::idle) in_order.emplace(operation.stamp.key, &operation);
        }
        for (const auto& [key, operation] : in_order) {
            const std::span<const qsm::Qubit> qubits = log.qubits(*operation);
            if (operation->kind == Kind::set) account_.create(qubits);
            if (operation->kind == Kind::discard) account_.remove(qubits[0]);
            if (operation->kind == Kind::take_pair) account_.take(key, operation->ends);
            if (operation->kind != Kind::run) continue;
            account_.join(qubits);
            for (const qsm::Instruction& step : (*needs_.catalog)[qsm::CircuitId{operation->entry}].instructions()) {
                if (step.kind == qsm::Instruction::Kind::measure) account_.remove(qubits[step.qubits[0]]);
            }
        }
    }

    repeater::RepeaterModel& model_;
    StateNeeds needs_;
    std::vector<NodeId> node_of_site_;
    mutable Account account_;
};

}  // namespace herald::test
