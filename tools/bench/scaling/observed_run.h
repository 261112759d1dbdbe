#pragma once

#include <memory>

#include "herald/tools/driver/simulation.h"

/// Watching a run of any family from outside, at no cost to runs that nobody watches.
namespace herald::scaling {

/// Passes every call on to another node. A watcher overrides those that it wants to see.
class NodeWrapper : public Node {
  public:
    explicit NodeWrapper(std::unique_ptr<Node> inner) : inner_(std::move(inner)) {}

    void start(Context& context) override { inner_->start(context); }
    void handle(Context& context, const Event& event) override { inner_->handle(context, event); }
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override {
        return inner_->describe(context, event);
    }
    void expect(const Context& context, EventList events) const override { inner_->expect(context, events); }

  protected:
    [[nodiscard]] Node& inner() { return *inner_; }

  private:
    std::unique_ptr<Node> inner_;
};

/// Sees the nodes and the QSM of a run on one worker.
class Observer {
  public:
    Observer() = default;
    Observer(const Observer&) = delete;
    Observer& operator=(const Observer&) = delete;
    virtual ~Observer() = default;

    /// Returns the node that is to run in place of `node`.
    virtual std::unique_ptr<Node> wrap(NodeId id, std::unique_ptr<Node> node) = 0;
    /// Called before any `wrap`, for a model that keeps quantum states.
    virtual void attach(const qsm::LocalQsm& /*states*/) {}
    /// Called when the operations logged so far have run, and are about to be forgotten.
    virtual void read_states() {}
};

/// Runs `model` on one worker of this process, with the seed and lookahead of `options` and with wrapped nodes.
RunResult run_observed(Model& model, const RunOptions& options, Observer& observer, const PhaseListener& phases);

}  // namespace herald::scaling
