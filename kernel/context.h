#pragma once

#include <array>
#include <cstring>
#include <vector>

#include "herald/kernel/calendar.h"
#include "herald/kernel/layout.h"
#include "herald/kernel/mail.h"
#include "herald/kernel/random.h"

namespace herald {

/// All that a node sees of the kernel while it handles an event. It says nothing of where other nodes run.
class Context {
  public:
    [[nodiscard]] Time now() const { return key_.time; }
    [[nodiscard]] const EventKey& key() const { return key_; }
    [[nodiscard]] NodeId self() const { return self_; }
    [[nodiscard]] NodeId sender() const { return key_.source(); }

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

    /// Sends `message`, to arrive at `time`. Throws if that breaks the lookahead.
    template <Message M>
    [[gnu::always_inline]] void send(NodeId target, Time time, const M& message) {
        const Seat seat = seats_[index_of(target)];
        if (time < earliest_arrival_[seat.lagging] + now()) [[unlikely]] {
            reject(target, time);
        }
        Event event = make_event(target, time, message);
        if (time >= stop_time_) return;
        if (seat.worker == worker_) [[likely]] {
            if constexpr (!FitsInEvent<M>) keep(event, attach(message));
            calendars_[seat.lagging].add(event);
        } else if constexpr (FitsInEvent<M>) {
            post(seat, event, nullptr);
        } else {
            const Attachment attachment = attach(message);
            post(seat, event, &attachment);
        }
    }

    /// Has the node itself receive `message` at `time`, which is later than now, or any time in `Node::start`.
    /// No lookahead applies, unless the message carries an outcome.
    template <Message M>
    void remind(Time time, const M& message) {
        if constexpr (CarriesOutcome<M>) {
            send(self_, time, message);
        } else {
            if (time < now() + least_wait_) reject(self_, time);
            Event event = make_event(self_, time, message);
            if (time >= stop_time_) return;
            if constexpr (!FitsInEvent<M>) keep(event, attach(message));
            schedule_own(event);
        }
    }

  private:
    friend class Worker;

    Context(const Layout& layout, std::uint32_t worker);

    template <Message M>
    Event make_event(NodeId target, Time time, const M& message) {
        Event event{{time, origin_++}, index_of(target) << 8U | static_cast<std::uint32_t>(M::kind), {}};
        if constexpr (!FitsInEvent<M>) {
            event.address |= Event::attached_flag;
        } else if constexpr (!std::is_empty_v<M>) {
            std::memcpy(event.payload.data(), &message, sizeof message);
        }
        return event;
    }

    template <Message M>
    static Attachment attach(const M& message) {
        Attachment attachment{};
        std::memcpy(attachment.body.data(), &message, sizeof message);
        if constexpr (CarriesOutcome<M>) attachment.outcome = message.outcome;
        return attachment;
    }

    /// Stores `attachment` on this worker, and makes `event` point to it.
    void keep(Event& event, const Attachment& attachment);
    void post(Seat seat, Event event, const Attachment* attachment);
    void schedule_own(const Event& event);
    [[noreturn]] void reject(NodeId target, Time time) const;

    /// The time at which the windows reach an event.
    [[nodiscard]] Time due(Time time, bool lagging) const { return lagging ? time + layout_.lookahead : time; }

    // The event and the node that are running.
    EventKey key_;
    NodeId self_{};
    std::uint64_t origin_ = 0;
    Random* random_ = nullptr;

    // The timeline that is running.
    bool lagging_ = false;
    Time window_end_;
    Time least_wait_;
    std::array<Time, 2> earliest_arrival_;  ///< The least delay to a prompt and to a lagging node.

    const Layout& layout_;
    const Seat* seats_;
    std::uint32_t worker_;
    Time stop_time_;
    std::array<Calendar, 2> calendars_;  ///< Prompt, then lagging.
    std::vector<Event> soon_;            ///< A heap of the running node's reminders inside this window.

    std::vector<Attachment> attachments_;
    std::vector<std::uint32_t> spare_attachments_;
    std::vector<std::uint32_t> unresolved_;  ///< The attachments whose outcome is not ready.

    std::vector<Mail> outboxes_;             ///< By worker.
    std::vector<std::uint32_t> addressees_;  ///< The workers whose outbox is not empty.
    Time earliest_mail_ = never;
};

}  // namespace herald
