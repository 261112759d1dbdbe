#pragma once

#include "herald/kernel/node.h"
#include "herald/models/repeater/applications/requests.h"

namespace herald::repeater {

/// A quantum router as the kernel sees it. It passes each message to the protocol that it belongs to.
class alignas(cache_line) Router final : public Node {
  public:
    Router(Environment& environment, NodeId id, Workload workload)
        : state_(environment, id), workload_(std::move(workload)) {}

    void start(Context& context) override;
    void handle_all(Context& context, EventList events) override;
    void handle(Context& context, const Event& event) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override;
    void expect(const Context& context, EventList events) const override;

    /// Whether no memory is set aside or in use.
    [[nodiscard]] bool is_idle() const;

  private:
    RouterState state_;
    Workload workload_;
};

}  // namespace herald::repeater
