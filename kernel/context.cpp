#include "herald/kernel/context.h"

#include <cstdlib>

#include <fmt/core.h>

namespace herald {

Context::Context(const Layout& layout, std::uint32_t worker)
    : layout_(layout), route_of_(layout.seats.size()), outboxes_(layout.workers) {
    for (auto& routes : routes_from_) routes.emplace_back();
    for (const bool lagging : {false, true}) {
        std::vector<std::uint32_t> nodes;
        for (std::uint32_t node = 0; node < layout.seats.size(); ++node) {
            if (layout.seats[node].worker == worker && layout.seats[node].lagging == lagging) nodes.push_back(node);
        }
        Timeline& timeline = timelines_.emplace_back(nodes.size(), layout.lookahead, *pool_);
        for (std::size_t place = 0; place < nodes.size(); ++place) {
            route_of_[nodes[place]] = static_cast<std::uint8_t>(routes_from_[0].size() + timeline.block_of(place));
        }
        for (Calendar& block : timeline.blocks()) {
            routes_from_[0].push_back({least_delay(false, lagging), &block});
            routes_from_[1].push_back({least_delay(true, lagging), &block});
        }
    }
}

Time Context::least_delay(bool from_lagging, bool to_lagging) const {
    if (from_lagging == to_lagging) return layout_.lookahead;
    return from_lagging ? layout_.lookahead + layout_.lookahead : picosecond;
}

void Node::handle_all(Context& context, EventList events) { context.run(*this, events); }

void Context::run_carefully(Node& node, const Event& event) {
    run_reminders(node, event.key);
    run_one(node, event);
}

void Context::run_reminders(Node& node, const EventKey& before) {
    for (; !soon_.empty() && soon_.earliest().key < before; ++events_) run_one(node, soon_.take_earliest());
    careful_ = trace_ != nullptr || !soon_.empty();
}

void Context::run_one(Node& node, const Event& event) {
    key_ = event.key;
    if (trace_ != nullptr) trace(node, event);
    node.handle(*this, event);
    retire(event);
}

void Context::retire(const Event& event) {
    Event seen = event;
    if (event.has_attachment()) {
        std::uint32_t& word = seen.payload[Event::attachment_word];
        spare_attachments_.push_back(word);
        word = attachments_[word].outcome.bits();
    }
    history_ = fold(history_, seen);
}

void Context::trace(const Node& node, const Event& event) {
    const auto [seconds, rest] = std::lldiv(now().ps, second.ps);
    trace_->add(key_, fmt::format("{}.{:012}\t{}\t{}\t{}\n", seconds, rest, layout_.names[index_of(sender())],
                                  layout_.names[index_of(self_)], node.describe(*this, event)));
}

std::uint32_t Context::new_attachment() {
    if (spare_attachments_.empty()) {
        attachments_.emplace_back();
        return static_cast<std::uint32_t>(attachments_.size() - 1);
    }
    const std::uint32_t index = spare_attachments_.back();
    spare_attachments_.pop_back();
    return index;
}

Mail& Context::add_mail(NodeId target, Time time) {
    const Seat seat = layout_.seats[index_of(target)];
    if (time - now() < least_delay(lagging_, seat.lagging)) reject(target, time);
    Mail& mail = outboxes_[seat.worker];
    if (mail.empty()) addressees_.push_back(seat.worker);
    mail.events.emplace_back().key = {time, origin_++};
    earliest_mail_ = std::min(earliest_mail_, due(time, seat.lagging));
    return mail;
}

Event& Context::add_reminder(EventKey key) {
    if (key.time >= window_end_) return calendar_of(self_).add(key);
    careful_ = true;
    return soon_.add(key);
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
        least_delay(lagging_, layout_.seats[index_of(target)].lagging).ps));
}

}  // namespace herald
