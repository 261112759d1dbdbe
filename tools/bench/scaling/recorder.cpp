#include "herald/tools/bench/scaling/recorder.h"

#include "herald/gpu_qsm/engine/key_order.h"
#include "herald/kernel/context.h"
#include "herald/tools/bench/scaling/observed_run.h"
#include "herald/tools/placement/lookahead.h"

namespace herald::scaling {
namespace {

/// Writes the step that is running.
class StepRecorder final : public Observer {
  public:
    StepRecorder(const Model& model, LookaheadMode mode)
        : topology_(model.topology()), traffic_from_(topology_.nodes.size()) {
        const Lookahead lookahead = choose_lookahead(topology_, mode);
        if (lookahead.stations_lag) lag_ = lookahead.step;
        if (const auto needs = model.states()) catalog_ = needs->catalog;
    }

    std::unique_ptr<Node> wrap(NodeId id, std::unique_ptr<Node> node) override;
    void attach(const qsm::LocalQsm& states) override { states_ = &states; }

    /// The operations that are logged from now on are this node's.
    void enter(std::uint32_t node) {
        if (states_ == nullptr) return;
        loggers_.resize(states_->log().size(), running_);
        running_ = node;
    }

    void add(const Event& event) {
        const std::uint32_t node = index_of(event.target());
        if (step_.work.empty() || step_.work.back().node != node) {
            enter(node);
            step_.work.push_back({node, 0});
            step_.start = std::min(step_.start, event.key.time + (topology_.nodes[node].station ? lag_ : Time{0}));
        }
        ++step_.work.back().events;

        const std::uint32_t from = index_of(event.key.source());
        if (from == node) return;
        std::uint32_t& place = traffic_from_[from];
        if (place >= step_.traffic.size() || step_.traffic[place].from != from || step_.traffic[place].to != node) {
            place = static_cast<std::uint32_t>(step_.traffic.size());
            step_.traffic.push_back({from, node, 0, 0});
        }
        ++step_.traffic[place].events;
        if (event.has_attachment()) ++step_.traffic[place].attachments;
    }

    void read_states() override {
        enter(running_);
        const qsm::Log& log = states_->log();
        for (const std::uint64_t index : key_order_.of(log.operations())) {
            const qsm::Operation& operation = log.operations()[index];
            const auto qubits = log.qubits(operation);
            step_.operations.push_back({loggers_[index], operation.kind, operation.count,
                                        static_cast<std::uint32_t>(step_.qubits.size()), measured_by(operation)});
            step_.qubits.insert(step_.qubits.end(), qubits.begin(), qubits.end());
        }
        loggers_.clear();
    }

    /// Operations that nodes logged as they started stay for the first step.
    void hand_over(const std::function<void(const Step&)>& take) {
        if (step_.work.empty()) return;
        take(step_);
        step_.start = never;
        step_.work.clear();
        step_.traffic.clear();
        step_.operations.clear();
        step_.qubits.clear();
    }

  private:
    using Kind = qsm::Operation::Kind;

    [[nodiscard]] std::uint32_t measured_by(const qsm::Operation& operation) const {
        std::uint32_t measured = 0;
        if (operation.kind != Kind::run) return measured;
        for (const qsm::Instruction& instruction : (*catalog_)[qsm::CircuitId{operation.entry}].instructions()) {
            if (instruction.kind == qsm::Instruction::Kind::measure) measured |= 1U << instruction.qubits[0];
        }
        return measured;
    }

    Topology topology_;
    Time lag_;
    Step step_{never};
    /// By sender, its latest entry in the step's traffic. A stale one is told by what that entry holds.
    std::vector<std::uint32_t> traffic_from_;

    const qsm::Catalog* catalog_ = nullptr;
    const qsm::LocalQsm* states_ = nullptr;
    qsm::KeyOrder key_order_;
    std::vector<std::uint32_t> loggers_;  ///< By entry of the log, but for those of `running_`.
    std::uint32_t running_ = 0;
};

/// It leaves `handle_all` as it is, so that the events which a node schedules for itself within a window come by too.
class RecordedNode final : public NodeWrapper {
  public:
    RecordedNode(std::unique_ptr<Node> node, StepRecorder& recorder)
        : NodeWrapper(std::move(node)), recorder_(recorder) {}

    void start(Context& context) override {
        recorder_.enter(index_of(context.self()));
        inner().start(context);
    }

    void handle(Context& context, const Event& event) override {
        recorder_.add(event);
        inner().handle(context, event);
    }

  private:
    StepRecorder& recorder_;
};

std::unique_ptr<Node> StepRecorder::wrap(NodeId /*id*/, std::unique_ptr<Node> node) {
    return std::make_unique<RecordedNode>(std::move(node), *this);
}

}  // namespace

RunResult record(Model& model, const RunOptions& options, const std::function<void(const Step&)>& take) {
    StepRecorder recorder(model, options.lookahead);
    return run_observed(model, options, recorder, [&](std::uint32_t /*thread*/, Phase phase) {
        if (phase == Phase::events || phase == Phase::done) recorder.hand_over(take);
    });
}

}  // namespace herald::scaling
