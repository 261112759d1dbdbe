#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <vector>

#include "herald/kernel/layout.h"
#include "herald/kernel/message_buffer.h"
#include "herald/kernel/node.h"
#include "herald/kernel/ordered_log.h"
#include "herald/kernel/prefetch.h"
#include "herald/kernel/timeline.h"
#include "herald/support/random.h"

namespace herald {

/// All that a node sees of the kernel while it handles an event. It says nothing of where other nodes run.
class Context {
  public:
    /// Returns the time of the event that is being handled, or 0 in `Node::start`.
    [[nodiscard]] Time now() const { return key_.time; }
    [[nodiscard]] const EventKey& key() const { return key_; }
    [[nodiscard]] NodeId self() const { return self_; }
    /// Returns the node that sent or scheduled the event.
    [[nodiscard]] NodeId sender() const { return key_.source(); }

    /// Returns the event's key as it was sent. It equals `key`, except in a relaxed run, where it may be earlier by at
    /// most `slack`.
    [[nodiscard]] EventKey intended() const { return {key_.time - lateness_, key_.origin}; }
    [[nodiscard]] Time slack() const { return slack_; }

    /// Returns the running node's own random stream.
    Random& random() { return *random_; }

    /// Returns the message in `event`, which must be the event that is being handled, and of the kind `M::kind`. If the
    /// message has an outcome, that is ready.
    template <Message M>
    [[nodiscard]] M read(const Event& event) const {
        M message;
        if constexpr (!FitsInEvent<M>) {
            const Attachment& attachment = attachments_[event.payload[Event::attachment_word]];
            std::memcpy(static_cast<void*>(&message), attachment.body.data(), sizeof message);
            if constexpr (CarriesOutcome<M>) message.outcome = attachment.outcome;
        } else if constexpr (!std::is_empty_v<M>) {
            std::memcpy(static_cast<void*>(&message), event.payload.data(), sizeof message);
        }
        return message;
    }

    /// Starts loading the attachment of `event`, which must have one. This is meant for `Node::expect`.
    void prefetch_attachment(const Event& event) const {
        prefetch(attachments_[event.payload[Event::attachment_word]]);
    }

    /// Sends `message` to arrive at `target` at `time`. Throws `std::logic_error` if that breaks the lookahead.
    template <Message M>
    [[gnu::always_inline]] void send(NodeId target, Time time, const M& message) {
        if constexpr (CarriesOutcome<M>) {
            if (relaxed_) [[unlikely]] {
                return send_buffered(target, time, message);
            }
        }
        const Route& route = routes_[route_of_[index_of(target)]];
        if (time - now() >= route.least_delay) [[likely]] {
            write_local(route.calendar->add(EventKey{time, origin_++}), target, message);
        } else {
            send_buffered(target, time, message);
        }
    }

    /// Schedules `message` for the running node itself. `time` must be later than now, but may be 0 in `Node::start`.
    /// The lookahead applies only if the message carries an outcome. Throws `std::logic_error` if `time` is too early.
    template <Message M>
    void schedule(Time time, const M& message) {
        if constexpr (CarriesOutcome<M>) {
            send(self_, time, message);
        } else {
            if (time < now() + min_wait_) reject(self_, time);
            write_local(add_scheduled({time, origin_++}), self_, message);
        }
    }

    /// Schedules `message` for the running node, in the place of a last message from `source` for `time`. That stands
    /// for a message which both nodes can foresee, and so need not send. The place must follow the running event.
    template <FitsInEvent M>
    void schedule_after_all_from(NodeId source, Time time, const M& message) {
        EventKey key = EventKey::after_all_from(source, time);
        if (key <= key_) reject(self_, time);
        key.origin |= origin_++ % EventKey::max_counter;
        write(add_scheduled(key), self_, message);
    }

    /// Handles `events` in order, on behalf of `Node::handle_all`. If `N` is final, its `handle` is inlined into the
    /// loop.
    template <std::derived_from<Node> N>
    [[gnu::always_inline]] void run(N& node, EventList events) {
        for (const Event* event : events) {
            if (slow_path_) [[unlikely]] {
                run_slow_path(node, *event);
                continue;
            }
            key_ = event->key;
            node.handle(*this, *event);
            if (event->has_attachment()) {
                retire(*event);
            } else {
                history_ = fold(history_, *event);
            }
        }
    }

  private:
    friend class Worker;

    /// Leads to the calendar of a block of nodes. Route 0 stands for every node of another worker. Its least delay is
    /// infinite, so one comparison both checks the lookahead and keeps remote sends off the fast path.
    struct Route {
        Time least_delay = never;
        Calendar* calendar = nullptr;
    };

    Context(const Layout& layout, std::uint32_t worker);

    /// Folds an event into a node's history. Each step is a bijection, so a change in any one word shows.
    static std::uint64_t fold(std::uint64_t history, const Event& event) {
        constexpr std::uint64_t odd = 0x9e3779b97f4a7c15U;
        std::array<std::uint64_t, 4> words;
        std::memcpy(words.data(), &event, sizeof event);
        history = std::rotl((history ^ words[0]) * odd + words[1], 29);
        return std::rotl((history ^ words[2]) * odd + words[3], 29);
    }

    /// Folds a handled event into the history, and frees its attachment. The attachment's index depends on the
    /// partition, so the outcome is folded in its place.
    void retire(const Event& event);
    /// Runs the events that the node has scheduled before `event`, and then `event`, with a trace line for each if a
    /// trace is being written.
    void run_slow_path(Node& node, const Event& event);
    void run_one(Node& node, const Event& event);
    void run_scheduled(Node& node, const EventKey& before);
    void trace(const Node& node, const Event& event);

    template <FitsInEvent M>
    [[gnu::always_inline]] static void write(Event& event, NodeId target, const M& message) {
        event.address = index_of(target) << 8U | static_cast<std::uint32_t>(M::kind);
        event.payload = {};
        if constexpr (!std::is_empty_v<M>) std::memcpy(event.payload.data(), &message, sizeof message);
    }

    template <Message M>
    static void write(Event& event, NodeId target, const M& message, std::vector<Attachment>& store,
                      std::uint32_t index) {
        event.address = index_of(target) << 8U | Event::attached_flag | static_cast<std::uint32_t>(M::kind);
        event.payload = {0, index, 0};
        if constexpr (HasSubject<M>) event.payload[0] = message.subject();
        std::memcpy(store[index].body.data(), &message, sizeof message);
        store[index].outcome = {};
        if constexpr (CarriesOutcome<M>) store[index].outcome = message.outcome;
    }

    /// Fills in an event whose target is on this worker.
    template <Message M>
    [[gnu::always_inline]] void write_local(Event& event, NodeId target, const M& message) {
        if constexpr (FitsInEvent<M>) {
            write(event, target, message);
        } else {
            const std::uint32_t index = new_attachment();
            write(event, target, message, attachments_, index);
            if (!attachments_[index].outcome.is_ready()) unresolved_.push_back(index);
        }
    }

    /// Sends a message through an outbox, which is the slow path of `send`.
    template <Message M>
    [[gnu::noinline]] void send_buffered(NodeId target, Time time, M message) {
        MessageBuffer& buffer = add_outgoing(target, time, CarriesOutcome<M> && relaxed_);
        if constexpr (FitsInEvent<M>) {
            write(buffer.events.back(), target, message);
        } else {
            const auto index = static_cast<std::uint32_t>(buffer.attachments.size());
            buffer.attachments.emplace_back();
            write(buffer.events.back(), target, message, buffer.attachments, index);
        }
    }

    std::uint32_t new_attachment();
    /// Appends an event to the target's outbox, or to `held_` if `held` is set, and returns that buffer. Throws
    /// `std::logic_error` if the event breaks the lookahead.
    MessageBuffer& add_outgoing(NodeId target, Time time, bool held);
    MessageBuffer& outbox_for(Placement placement, Time time) {
        MessageBuffer& buffer = outboxes_[placement.worker];
        if (buffer.empty()) addressees_.push_back(placement.worker);
        buffer.earliest = std::min(buffer.earliest, due(time, placement.timeline_kind));
        return buffer;
    }
    Event& add_scheduled(EventKey key);
    Calendar& calendar_of(NodeId node) { return *routes_from_[0][route_of_[index_of(node)]].calendar; }
    [[nodiscard]] Time least_delay(TimelineKind from, TimelineKind to, bool between_ranks) const;
    [[nodiscard]] Time least_delay_to(Placement placement) const;
    [[noreturn]] void reject(NodeId target, Time time) const;
    /// Throws the current exception again. An internal error first gains the time and the running node's name.
    [[noreturn]] void rethrow_with_node_and_time() const;

    /// Returns the time at which the steps reach an event, or `never` if it is not before the stop time.
    [[nodiscard]] Time due(Time time, TimelineKind timeline_kind) const {
        return time >= layout_.stop_time ? never : time + layout_.lag(timeline_kind);
    }

    // The event and the node that are running.
    EventKey key_;
    NodeId self_{};
    std::uint64_t origin_ = 0;
    Random* random_ = nullptr;
    std::uint64_t history_ = 0;
    bool slow_path_ = false;  ///< Whether there is a trace to write, or `scheduled_` has events.
    bool relaxed_;
    Time lateness_;
    Time slack_;

    // The timeline that is running.
    TimelineKind timeline_kind_ = TimelineKind::prompt;
    Time window_end_;
    Time min_wait_;
    const Route* routes_ = nullptr;

    const Layout& layout_;
    std::vector<std::uint8_t> route_of_;  ///< By node.
    std::array<std::vector<Route>, timeline_kinds.size()> routes_from_;
    std::unique_ptr<ChunkPool> pool_ = std::make_unique<ChunkPool>();
    std::vector<Timeline> timelines_;  ///< By `TimelineKind`.
    EventHeap scheduled_;              ///< What the running node has scheduled inside this step.

    std::vector<Attachment> attachments_;
    std::vector<std::uint32_t> spare_attachments_;
    std::vector<std::uint32_t> unresolved_;  ///< The attachments whose outcome is not ready.

    std::vector<MessageBuffer> outboxes_;    ///< By worker.
    std::vector<std::uint32_t> addressees_;  ///< The workers whose outbox is not empty.
    MessageBuffer held_;          ///< In a relaxed run, messages with an outcome wait here for the round's end.
    std::uint32_t first_worker_;  ///< Of this rank.

    std::uint64_t events_ = 0;
    LogLines* trace_ = nullptr;
};

}  // namespace herald
