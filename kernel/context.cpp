#include "herald/kernel/context.h"

#include <cstdlib>

#include <fmt/core.h>

namespace herald {

Context::Context(const Layout& layout, std::uint32_t worker)
    : relaxed_(layout.relaxed),
      slack_(layout.slack),
      layout_(layout),
      route_of_(layout.placements.size()),
      outboxes_(layout.workers()),
      first_worker_(worker - worker % layout.threads) {
    for (auto& routes : routes_from_) routes.emplace_back();
    for (const TimelineKind timeline_kind : timeline_kinds) {
        std::vector<std::uint32_t> nodes;
        for (std::uint32_t node = 0; node < layout.placements.size(); ++node) {
            if (layout.placements[node].worker == worker && layout.placements[node].timeline_kind == timeline_kind)
                nodes.push_back(node);
        }
        Timeline& timeline = timelines_.emplace_back(nodes.size(), layout.lookahead, *pool_);
        for (std::size_t place = 0; place < nodes.size(); ++place) {
            route_of_[nodes[place]] = static_cast<std::uint8_t>(routes_from_[0].size() + timeline.block_of(place));
        }
        for (Calendar& block : timeline.blocks()) {
            for (const TimelineKind from : timeline_kinds) {
                // What is sent at the end of a relaxed round may be late, so it has to pass through an outbox.
                const Time least =
                    relaxed_ && from == TimelineKind::border ? never : least_delay(from, timeline_kind, false);
                routes_from_[static_cast<std::size_t>(from)].push_back({least, &block});
            }
        }
    }
}

inline Time Context::least_delay(TimelineKind from, TimelineKind to, bool between_ranks) const {
    if (relaxed_ && to == TimelineKind::border) return picosecond;
    const Time between_due_times = between_ranks ? layout_.window : layout_.lookahead;
    return std::max(between_due_times + layout_.lag(from) - layout_.lag(to), picosecond);
}

inline Time Context::least_delay_to(Placement placement) const {
    return least_delay(timeline_kind_, placement.timeline_kind, placement.worker - first_worker_ >= layout_.threads);
}

void Node::handle_all(Context& context, EventList events) { context.run(*this, events); }

void Context::run_slow_path(Node& node, const Event& event) {
    run_scheduled(node, event.key);
    run_one(node, event);
}

void Context::run_scheduled(Node& node, const EventKey& before) {
    for (; !scheduled_.empty() && scheduled_.earliest().key < before; ++events_)
        run_one(node, scheduled_.take_earliest());
    slow_path_ = trace_ != nullptr || !scheduled_.empty();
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

[[gnu::flatten]] MessageBuffer& Context::add_outgoing(NodeId target, Time time, bool held) {
    // A station at the border has not run this round yet, so it can take a photon at its proper time from a late
    // sender.
    const Placement placement = layout_.placements[index_of(target)];
    if (time - (placement.timeline_kind == TimelineKind::border ? intended().time : now()) < least_delay_to(placement))
        reject(target, time);
    MessageBuffer& buffer = held ? held_ : outbox_for(placement, time);
    buffer.events.emplace_back().key = {time, origin_++};
    return buffer;
}

Event& Context::add_scheduled(EventKey key) {
    if (key.time >= window_end_) return calendar_of(self_).add(key);
    slow_path_ = true;
    return scheduled_.add(key);
}

void Context::reject(NodeId target, Time time) const {
    const std::string_view from = layout_.names[index_of(self_)];
    const Time delay = time - now();
    if (target == self_ && delay < picosecond) {
        throw std::logic_error(
            fmt::format("at {} ps, '{}' scheduled an event for {} ps, which is not in its future",  //
                        now().ps, from, time.ps));
    }
    throw std::logic_error(fmt::format(
        "at {} ps, a message from '{}' to '{}' takes {} ps, which breaks the lookahead: it must take at least {} ps",
        now().ps, from, layout_.names[index_of(target)], delay.ps,
        least_delay_to(layout_.placements[index_of(target)]).ps));
}

void Context::rethrow_with_node_and_time() const {
    const auto located = [this](const std::exception& error) {
        const std::string time = fmt::format("at {} ps, ", now().ps);
        const std::string cause = error.what();
        return cause.starts_with(time) ? cause
                                       : fmt::format("{}on '{}': {}", time, layout_.names[index_of(self_)], cause);
    };
    try {
        throw;
    } catch (const std::logic_error& error) {
        throw std::logic_error(located(error));
    } catch (const std::overflow_error& error) {
        throw std::overflow_error(located(error));
    }
}

}  // namespace herald
