#include "herald/kernel/context.h"

#include <fmt/core.h>

namespace herald {

Context::Context(const Layout& layout, std::uint32_t worker)
    : layout_(layout),
      seats_(layout.seats.data()),
      worker_(worker),
      stop_time_(layout.stop_time),
      calendars_{Calendar(layout.lookahead), Calendar(layout.lookahead)},
      outboxes_(layout.workers) {}

void Context::keep(Event& event, const Attachment& attachment) {
    if (spare_attachments_.empty()) {
        spare_attachments_.push_back(static_cast<std::uint32_t>(attachments_.size()));
        attachments_.emplace_back();
    }
    const std::uint32_t index = spare_attachments_.back();
    spare_attachments_.pop_back();
    attachments_[index] = attachment;
    event.payload[Event::attachment_word] = index;
    if (!attachment.outcome.is_ready()) unresolved_.push_back(index);
}

void Context::post(Seat seat, Event event, const Attachment* attachment) {
    Mail& mail = outboxes_[seat.worker];
    if (mail.empty()) addressees_.push_back(seat.worker);
    if (attachment != nullptr) {
        event.payload[Event::attachment_word] = static_cast<std::uint32_t>(mail.attachments.size());
        mail.attachments.push_back(*attachment);
    }
    mail.events.push_back(event);
    earliest_mail_ = std::min(earliest_mail_, due(event.key.time, seat.lagging));
}

void Context::schedule_own(const Event& event) {
    if (event.key.time < window_end_) {
        soon_.push_back(event);
        std::ranges::push_heap(soon_, LaterEvent{});
    } else {
        calendars_[lagging_ ? 1 : 0].add(event);
    }
}

void Context::reject(NodeId target, Time time) const {
    const std::string_view from = layout_.names[index_of(self_)];
    const Time delay = time - now();
    if (target == self_ && delay < picosecond) {
        throw std::logic_error(fmt::format("at {} ps, '{}' set a reminder for {} ps, which is not in its future",  //
                                           now().ps, from, time.ps));
    }
    throw std::logic_error(fmt::format(
        "at {} ps, a message from '{}' to '{}' takes {} ps, which breaks the lookahead: it must take at least {} ps",
        now().ps, from, layout_.names[index_of(target)], delay.ps,
        earliest_arrival_[seats_[index_of(target)].lagging].ps));
}

}  // namespace herald
