#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "herald/kernel/agenda.h"
#include "herald/kernel/context.h"
#include "herald/kernel/node.h"
#include "herald/kernel/ordered_log.h"

namespace herald {

/// Gives the bits behind a handle that was issued in this window.
using Resolver = std::function<std::uint32_t(Deferred)>;

struct NodeEvents {
    std::uint64_t node = 0;
    std::uint64_t events = 0;
};

/// The messages that a relaxed run has retimed.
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

/// One thread's share of the nodes, with their timelines.
class alignas(64) Worker {
  public:
    /// `layout` must outlive the worker.
    Worker(const Layout& layout, std::uint32_t number);

    /// Takes on a node that the layout seats here.
    void add(NodeId id, std::unique_ptr<Node> node, const Random& random);

    /// Has a line for each event written to `lines`, which must outlive the worker.
    void trace_to(LogLines& lines) {
        context_.trace_ = &lines;
        context_.careful_ = true;
    }

    void start_nodes();

    /// Runs the events that are due from `start` until just before `end`, which is at most one lookahead later.
    /// None is due earlier.
    void run_step(Time start, Time end);

    /// When the first event is due that `run_step` would run, without those in the outboxes. `never` with none.
    [[nodiscard]] Time earliest() const;

    // For a relaxed run.
    [[nodiscard]] bool has_late() const { return !late_.empty(); }
    /// Runs the late events at `clock`, in the order of their own keys.
    void run_late(Time clock);
    [[nodiscard]] Time earliest_on(TimelineKind timeline_kind) const;
    /// Runs the border's events of a round, and moves the held messages to the outboxes.
    void close_round(Time end);

    /// Makes the outcomes ready in the messages of this window: those that stay here, and those in the outboxes.
    void resolve_kept(const Resolver& resolver);
    void resolve_outgoing(const Resolver& resolver);

    /// The workers that have mail from this one.
    [[nodiscard]] std::span<const std::uint32_t> addressees() const { return context_.addressees_; }
    [[nodiscard]] const MessageBuffer& outbox(std::uint32_t worker) const { return context_.outboxes_[worker]; }
    void clear_outboxes();

    /// In a relaxed run, what is due before `reached` is kept for `run_late`.
    void receive(const MessageBuffer& mail, Time reached);

    [[nodiscard]] std::uint64_t events() const { return context_.events_; }
    [[nodiscard]] const Lateness& lateness() const { return lateness_; }
    [[nodiscard]] std::vector<NodeEvents> events_by_node() const;

    /// The sum, over the nodes here, of a hash of each one's sequence of events.
    [[nodiscard]] std::uint64_t digest() const;

  private:
    /// A node, and what the kernel keeps for it.
    struct alignas(64) Resident {
        std::unique_ptr<Node> node;
        Random random;
        std::uint64_t origin = 0;
        std::uint64_t history = 0;
        NodeId id{};
    };

    Resident& resident_at(std::size_t in_agenda) { return residents_[resident_of_[index_of(agenda_.node(in_agenda))]]; }
    void enter_timeline(TimelineKind timeline_kind, Time end);
    void enter(Resident& resident);
    void leave(Resident& resident) const;
    void run_timeline(TimelineKind timeline_kind, Time start, Time end);
    void run_node(Resident& resident, EventList events);
    /// Starts loading the nodes that come next in the agenda, each one step of indirection ahead of the one after it.
    void prefetch_after(std::size_t index);

    Context context_;
    Agenda agenda_;
    std::vector<Event> late_;
    Lateness lateness_;
    Time border_reached_;
    std::vector<Resident> residents_;
    std::vector<std::uint64_t> events_of_;    ///< By resident, which has no room for it in its cache line.
    std::vector<std::uint32_t> resident_of_;  ///< By node.
};

}  // namespace herald
