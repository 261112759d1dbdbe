#include "herald/tools/bench/scaling/recorder.h"

#include "herald/gpu_qsm/plan/key_order.h"
#include "herald/kernel/context.h"
#include "herald/tools/bench/scaling/observed_run.h"
#include "herald/tools/driver/lookahead.h"

namespace herald::scaling {
namespace {

/// Writes the step that is running.
class Tape final : public Observer {
  public:
    Tape(const Model& model, LookaheadMode mode) : topology_(model.topology()), letters_from_(topology_.nodes.size()) {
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
        std::uint32_t& place = letters_from_[from];
        if (place >= step_.letters.size() || step_.letters[place].from != from || step_.letters[place].to != node) {
            place = static_cast<std::uint32_t>(step_.letters.size());
            step_.letters.push_back({from, node, 0, 0});
        }
        ++step_.letters[place].events;
        if (event.has_attachment()) ++step_.letters[place].attachments;
    }

    void read_states() override {
        enter(running_);
        const qsm::Log& log = states_->log();
        for (const std::uint64_t index : key_order_.of(log.operations())) {
            const qsm::Operation& operation = log.operations()[index];
            const auto qubits = log.qubits(operation);
            step_.operations.push_back({loggers_[index], effect_of(operation), operation.count,
                                        static_cast<std::uint32_t>(step_.qubits.size()), leaving(operation)});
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
        step_.letters.clear();
        step_.operations.clear();
        step_.qubits.clear();
    }

  private:
    using Kind = qsm::Operation::Kind;

    static Step::Operation::Effect effect_of(const qsm::Operation& operation) {
        using enum Step::Operation::Effect;
        if (operation.kind == Kind::set) return creates;
        return operation.kind == Kind::run ? joins : touches;
    }

    [[nodiscard]] std::uint32_t leaving(const qsm::Operation& operation) const {
        if (operation.kind == Kind::discard || operation.kind == Kind::take_pair) return (1U << operation.count) - 1;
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
    /// By sender, its latest entry in the step's letters. A stale one is told by what that entry holds.
    std::vector<std::uint32_t> letters_from_;

    const qsm::Catalog* catalog_ = nullptr;
    const qsm::LocalQsm* states_ = nullptr;
    qsm::KeyOrder key_order_;
    std::vector<std::uint32_t> loggers_;  ///< By entry of the log, but for those of `running_`.
    std::uint32_t running_ = 0;
};

/// It leaves `handle_all` as it is, so that the reminders which a node sets and gets within a window come by too.
class RecordedNode final : public NodeWrapper {
  public:
    RecordedNode(std::unique_ptr<Node> node, Tape& tape) : NodeWrapper(std::move(node)), tape_(tape) {}

    void start(Context& context) override {
        tape_.enter(index_of(context.self()));
        inner().start(context);
    }

    void handle(Context& context, const Event& event) override {
        tape_.add(event);
        inner().handle(context, event);
    }

  private:
    Tape& tape_;
};

std::unique_ptr<Node> Tape::wrap(NodeId /*id*/, std::unique_ptr<Node> node) {
    return std::make_unique<RecordedNode>(std::move(node), *this);
}

}  // namespace

RunResult record(Model& model, const RunOptions& options, const std::function<void(const Step&)>& take) {
    Tape tape(model, options.lookahead);
    return run_observed(model, options, tape, [&](std::uint32_t /*thread*/, Phase phase) {
        if (phase == Phase::events || phase == Phase::done) tape.hand_over(take);
    });
}

}  // namespace herald::scaling
