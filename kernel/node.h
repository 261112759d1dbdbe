#pragma once

#include <string>

#include "herald/kernel/event.h"

namespace herald {

class Context;

/// A part of a model that has state of its own, and meets other nodes through messages alone.
class Node {
  public:
    Node() = default;
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    virtual ~Node() = default;

    /// Called once at time 0, before any event.
    virtual void start(Context& /*context*/) {}

    /// Handles one event. A node gets its events in key order.
    ///
    /// If this or `start` throws a `std::logic_error` or a `std::overflow_error`, the kernel adds the node's name and
    /// the simulated time to the message. Any other exception ends the run unchanged.
    virtual void handle(Context& context, const Event& event) = 0;

    /// Has `handle` called for each of the node's events in a window. A final class can save the indirect calls by
    /// overriding this with the same one line, `context.run(*this, events)`.
    virtual void handle_all(Context& context, EventList events);

    /// Returns what the trace says of `event`, without a line break. It is called just before `handle`.
    [[nodiscard]] virtual std::string describe(const Context& context, const Event& event) const = 0;

    /// A hint that these events come soon, so that the node may prefetch what they touch. It must change nothing.
    virtual void expect(const Context& /*context*/, EventList /*events*/) const {}
};

}  // namespace herald
