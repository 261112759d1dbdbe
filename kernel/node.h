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

    virtual void handle(Context& context, const Event& event) = 0;

    /// Has `handle` called for each of the node's events in a window. A final class can save the indirect calls by
    /// overriding this with the same one line, `context.run(*this, events)`.
    virtual void handle_all(Context& context, EventList events);

    /// One line for the trace that says what `event` is. Called just before `handle`.
    [[nodiscard]] virtual std::string describe(const Context& context, const Event& event) const = 0;

    /// A hint that these events come soon, so that the node may prefetch what they touch. It must change nothing.
    virtual void expect(const Context& /*context*/, EventList /*events*/) const {}
};

}  // namespace herald
