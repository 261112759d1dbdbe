#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "herald/kernel/context.h"
#include "herald/kernel/node.h"
#include "herald/kernel/ordered_log.h"
#include "herald/kernel/window_events.h"

namespace herald {

/// Gives the bits behind a handle that was issued in this window.
using Resolver = std::function<std::uint32_t(Deferred)>;

/// The number of events that one node has handled.
struct NodeEvents {
    std::uint64_t node = 0;
    std::uint64_t events = 0;
};

/// Statistics of the messages that a relaxed run has handled later than they were due.
struct Lateness {
    std::uint64_t messages = 0;
    double total_s = 0;
    Time longest;

    Lateness& operator+=(const Lateness& other) {
        messages += other.messages;
        total_s += other.total_s;
        longest = std::max(longest, other.longest);
        return *this;
    }
};

/// Runs one thread's share of the nodes, and holds their pending events. Errors of the nodes come out of `start_nodes`,
/// `run_step`, `run_late` and `close_round`, as `Node::handle` describes.
class alignas(64) Worker {
  public:
    /// `number` is the worker's `Placement::worker`. `layout` must outlive the worker.
    Worker(const Layout& layout, std::uint32_t number);

    /// Adds a node that the layout places on this worker, with its random stream. Add all nodes before `start_nodes`.
    void add(NodeId id, std::unique_ptr<Node> node, const Random& random);

    /// Has a line for each event written to `lines`, which must outlive the worker.
    void trace_to(LogLines& lines) {
        context_.trace_ = &lines;
        context_.slow_path_ = true;
    }

    /// Calls `Node::start` on each node, in the order in which they were added.
    void start_nodes();

    /// Runs the events that are due from `start` until just before `end`, which is at most one lookahead later. No
    /// event may be due before `start`.
    void run_step(Time start, Time end);

    /// Returns when the first event that `run_step` would run is due, or `never` if there is none. Events in the
    /// outboxes do not count.
    [[nodiscard]] Time earliest() const;

    // For a relaxed run.
    [[nodiscard]] bool has_late() const { return !late_.empty(); }
    /// Runs the late events at `clock`, in the order of their own keys.
    void run_late(Time clock);
    /// Returns when the first event of one timeline is due, or `never` if there is none.
    [[nodiscard]] Time earliest_on(TimelineKind timeline_kind) const;
    /// Runs the border's events of a round, and moves the held messages to the outboxes.
    void close_round(Time end);

    /// Each makes the outcomes in this window's messages ready. The first takes the messages that stay on this worker,
    /// and the second those in the outboxes.
    void resolve_local(const Resolver& resolver);
    void resolve_outgoing(const Resolver& resolver);

    /// Returns the workers for which this one has a non-empty outbox.
    [[nodiscard]] std::span<const std::uint32_t> addressees() const { return context_.addressees_; }
    [[nodiscard]] const MessageBuffer& outbox(std::uint32_t worker) const { return context_.outboxes_[worker]; }
    void clear_outboxes();

    /// Adds the events of another worker's outbox, whose outcomes must be ready. In a relaxed run, events that are due
    /// before `reached` are kept for `run_late`.
    void receive(const MessageBuffer& buffer, Time reached);

    /// Returns the number of events that have been handled.
    [[nodiscard]] std::uint64_t events() const { return context_.events_; }
    [[nodiscard]] const Lateness& lateness() const { return lateness_; }
    [[nodiscard]] std::vector<NodeEvents> events_by_node() const;

    /// Returns the sum, over this worker's nodes, of a hash of each one's sequence of events.
    [[nodiscard]] std::uint64_t digest() const;

  private:
    /// A node, and what the kernel keeps for it.
    struct alignas(64) LocalNode {
        std::unique_ptr<Node> node;
        Random random;
        std::uint64_t origin = 0;
        std::uint64_t history = 0;
        NodeId id{};
    };

    LocalNode& node_at(std::size_t index) { return nodes_[local_index_[index_of(window_events_.node(index))]]; }
    void enter_timeline(TimelineKind timeline_kind, Time end);
    void enter(LocalNode& local);
    void leave(LocalNode& local) const;
    void run_timeline(TimelineKind timeline_kind, Time start, Time end);
    void run_node(LocalNode& local, EventList events);
    /// Starts loading the nodes that come next in `window_events_`, each one step of indirection ahead of the one after
    /// it.
    void prefetch_after(std::size_t index);

    Context context_;
    WindowEvents window_events_;
    std::vector<Event> late_;
    Lateness lateness_;
    Time border_reached_;
    std::vector<LocalNode> nodes_;
    std::vector<std::uint64_t> events_of_;    ///< Parallel to `nodes_`, whose cache lines are full.
    std::vector<std::uint32_t> local_index_;  ///< By node.
};

}  // namespace herald
