#pragma once

#include "herald/models/repeater/applications/statistics.h"
#include "herald/models/repeater/routing/routing.h"

namespace herald::repeater {

/// Asks for pairs, and owns them once they are delivered. Every router has an instance of every application.
///
/// This base class keeps each request's row of the results. Unless a subclass overrides `receive_half`, `confirm` and
/// `revoke`, it frees a memory at once, and reads the true fidelity of each pair before discarding it.
///
/// An application is a part of a router (see router/parts.h), and takes the arguments of this constructor.
class Application : public Requester {
  public:
    Application(MemoryManager& memories, Routing& routing, std::uint32_t number)
        : memories_(memories),
          routing_(routing),
          statistics_(memories.environment().shared<Statistics>()),
          number_(number) {}

    /// Called at time 0, to schedule the first events.
    virtual void start(Context& context) = 0;

    void answered(Context& context, RequestId id, std::uint32_t tag, RequestAnswer answer) override;
    void receive_half(Context& context, Slot slot) override;
    void confirm(Context& context, const Reservation& reservation, const std::array<qsm::Qubit, 2>& qubits,
                 const Estimate& estimate) override;
    void revoke(Context& context, const Reservation& reservation, qsm::Qubit qubit, bool at_responder) override;

  protected:
    /// Makes a request of which this router is the initiator. No other may have its `id`. `tag` returns in `answered`.
    void submit(Context& context, RequestId id, const Request& request, std::uint32_t tag = 0);

    MemoryManager& memories_;
    Routing& routing_;
    Statistics& statistics_;

  private:
    std::uint32_t number_;
};

/// Finds the entries of a list in the scenario that concern one router.
class EntriesByRouter {
  public:
    using Entries = std::vector<std::pair<NodeId, std::uint32_t>>;

    /// Takes each router with the index of an entry that concerns it.
    explicit EntriesByRouter(Entries entries) : entries_(std::move(entries)) { std::ranges::sort(entries_); }

    /// Calls `visit` with the router's entries, in rising order.
    void for_each(NodeId router, const auto& visit) const {
        for (const auto& entry : std::ranges::equal_range(entries_, router, {}, &Entries::value_type::first))
            visit(entry.second);
    }

  private:
    Entries entries_;
};

}  // namespace herald::repeater
