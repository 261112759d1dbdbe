#include "herald/tools/bench/scaling/observed_run.h"

namespace herald::scaling {
namespace {

class ObservedWorkerModel final : public WorkerModel {
  public:
    ObservedWorkerModel(std::unique_ptr<WorkerModel> inner, Observer& observer)
        : inner_(std::move(inner)), observer_(observer) {}

    std::unique_ptr<Node> make_node(NodeId id) override { return observer_.wrap(id, inner_->make_node(id)); }
    void read_states() override {
        observer_.read_states();
        inner_->read_states();
    }
    [[nodiscard]] Bytes pack() const override { return inner_->pack(); }

  private:
    std::unique_ptr<WorkerModel> inner_;
    Observer& observer_;
};

class ObservedModel final : public Model {
  public:
    ObservedModel(Model& inner, Observer& observer) : inner_(inner), observer_(observer) {}

    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override {
        if (services.states != nullptr) observer_.attach(*services.states);
        return std::make_unique<ObservedWorkerModel>(inner_.make_worker_model(std::move(services)), observer_);
    }

    [[nodiscard]] std::vector<Count> counts() const override { return inner_.counts(); }
    [[nodiscard]] Topology topology() const override { return inner_.topology(); }
    [[nodiscard]] LoadEstimate load_estimate() const override { return inner_.load_estimate(); }
    [[nodiscard]] std::optional<StateNeeds> states() const override { return inner_.states(); }
    void collect(std::span<const Bytes> worker_models, const Ending& ending) override {
        inner_.collect(worker_models, ending);
    }
    [[nodiscard]] std::vector<Table> tables() const override { return inner_.tables(); }
    [[nodiscard]] std::vector<Total> totals() const override { return inner_.totals(); }

  private:
    Model& inner_;
    Observer& observer_;
};

}  // namespace

RunResult run_observed(Model& model, const RunOptions& options, Observer& observer, const PhaseListener& phases) {
    ObservedModel observed(model, observer);
    RunOptions alone;
    alone.seed = options.seed;
    alone.lookahead = options.lookahead;
    Listeners listeners;
    listeners.phases = phases;
    return simulate(observed, alone, *single_rank(), listeners);
}

}  // namespace herald::scaling
