#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <vector>

#include "herald/kernel/layout.h"
#include "herald/kernel/mail.h"
#include "herald/kernel/node.h"
#include "herald/kernel/ordered_log.h"
#include "herald/kernel/prefetch.h"
#include "herald/kernel/timeline.h"
#include "herald/support/random.h"

namespace herald {

/// All that a node sees of the kernel while it handles an event. It says nothing of where other nodes run.
class Context {
  public:
    [[nodiscard]] Time now() const { return key_.time; }
    [[nodiscard]] const EventKey& key() const { return key_; }
    [[nodiscard]] NodeId self() const { return self_; }
    [[nodiscard]] NodeId sender() const { return key_.source(); }

    /// The event's key as it was sent. Only in a relaxed run can it be earlier than `key`, by at most `slack`.
    [[nodiscard]] EventKey intended() const { return {key_.time - lateness_, key_.origin}; }
    [[nodiscard]] Time slack() const { return slack_; }

    /// The node's own stream.
    Random& random() { return *random_; }

    /// The message of the event that is being handled. Its outcome, if it has one, is ready.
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

    /// For `Node::expect`, with an event that has an attachment.
    void prefetch_attachment(const Event& event) const {
        prefetch(attachments_[event.payload[Event::attachment_word]]);
    }

    /// Sends `message`, to arrive at `time`. Throws if that breaks the lookahead.
    template <Message M>
    [[gnu::always_inline]] void send(NodeId target, Time time, const M& message) {
        if constexpr (CarriesOutcome<M>) {
            if (relaxed_) [[unlikely]] {
                return post(target, time, message);
            }
        }
        const Route& route = routes_[route_of_[index_of(target)]];
        if (time - now() >= route.least_delay) [[likely]] {
            write_kept(route.calendar->add(EventKey{time, origin_++}), target, message);
        } else {
            post(target, time, message);
        }
    }

    /// Has the node itself receive `message` at `time`, which is later than now, or any time in `Node::start`.
    /// No lookahead applies, unless the message carries an outcome.
    template <Message M>
    void schedule(Time time, const M& message) {
        if constexpr (CarriesOutcome<M>) {
            send(self_, time, message);
        } else {
            if (time < now() + least_wait_) reject(self_, time);
            write_kept(add_reminder({time, origin_++}), self_, message);
        }
    }

    /// For `Node::handle_all`. With the node's own final type, its `handle` is inlined into the loop.
    template <std::derived_from<Node> N>
    [[gnu::always_inline]] void run(N& node, EventList events) {
        for (const Event* event : events) {
            if (careful_) [[unlikely]] {
                run_carefully(node, *event);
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

    /// The way to a block of nodes. Route 0 leads to all other workers and no delay is enough for it, so that one
    /// comparison sends the common case on its way.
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

    /// The same for any event. It frees the attachment, whose place depends on the partition, and takes its outcome.
    void retire(const Event& event);
    /// Runs one event by the way that is always right, and the running node's reminders that come before it.
    void run_carefully(Node& node, const Event& event);
    void run_one(Node& node, const Event& event);
    void run_reminders(Node& node, const EventKey& before);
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

    /// For an event that stays on this worker.
    template <Message M>
    [[gnu::always_inline]] void write_kept(Event& event, NodeId target, const M& message) {
        if constexpr (FitsInEvent<M>) {
            write(event, target, message);
        } else {
            const std::uint32_t index = new_attachment();
            write(event, target, message, attachments_, index);
            if (!attachments_[index].outcome.is_ready()) unresolved_.push_back(index);
        }
    }

    template <Message M>
    [[gnu::noinline]] void post(NodeId target, Time time, M message) {
        MessageBuffer& mail = add_mail(target, time, CarriesOutcome<M> && relaxed_);
        if constexpr (FitsInEvent<M>) {
            write(mail.events.back(), target, message);
        } else {
            const auto index = static_cast<std::uint32_t>(mail.attachments.size());
            mail.attachments.emplace_back();
            write(mail.events.back(), target, message, mail.attachments, index);
        }
    }

    std::uint32_t new_attachment();
    /// Returns the outbox, or the held mail, whose last event is the new one. Throws if it breaks the lookahead.
    MessageBuffer& add_mail(NodeId target, Time time, bool held);
    MessageBuffer& outbox_for(Placement placement, Time time) {
        MessageBuffer& mail = outboxes_[placement.worker];
        if (mail.empty()) addressees_.push_back(placement.worker);
        mail.earliest = std::min(mail.earliest, due(time, placement.timeline_kind));
        return mail;
    }
    Event& add_reminder(EventKey key);
    Calendar& calendar_of(NodeId node) { return *routes_from_[0][route_of_[index_of(node)]].calendar; }
    [[nodiscard]] Time least_delay(TimelineKind from, TimelineKind to, bool between_ranks) const;
    [[nodiscard]] Time least_delay_to(Placement placement) const;
    [[noreturn]] void reject(NodeId target, Time time) const;

    /// The time at which the windows reach an event. They never reach one at or after the stop time.
    [[nodiscard]] Time due(Time time, TimelineKind timeline_kind) const {
        return time >= layout_.stop_time ? never : time + layout_.lag(timeline_kind);
    }

    // The event and the node that are running.
    EventKey key_;
    NodeId self_{};
    std::uint64_t origin_ = 0;
    Random* random_ = nullptr;
    std::uint64_t history_ = 0;
    bool careful_ = false;  ///< Whether there is a trace to write, or `soon_` has events.
    bool relaxed_;
    Time lateness_;
    Time slack_;

    // The timeline that is running.
    TimelineKind pace_ = TimelineKind::prompt;
    Time window_end_;
    Time least_wait_;
    const Route* routes_ = nullptr;

    const Layout& layout_;
    std::vector<std::uint8_t> route_of_;  ///< By node.
    std::array<std::vector<Route>, timeline_kinds.size()> routes_from_;
    std::unique_ptr<ChunkPool> pool_ = std::make_unique<ChunkPool>();
    std::vector<Timeline> timelines_;  ///< By pace.
    EventHeap soon_;                   ///< The running node's reminders inside this window.

    std::vector<Attachment> attachments_;
    std::vector<std::uint32_t> spare_attachments_;
    std::vector<std::uint32_t> unresolved_;  ///< The attachments whose outcome is not ready.

    std::vector<MessageBuffer> outboxes_;    ///< By worker.
    std::vector<std::uint32_t> addressees_;  ///< The workers whose outbox is not empty.
    MessageBuffer held_;          ///< In a relaxed run, what carries an outcome waits here for the end of the round.
    std::uint32_t first_worker_;  ///< Of this rank.

    std::uint64_t events_ = 0;
    LogLines* trace_ = nullptr;
};

}  // namespace herald
