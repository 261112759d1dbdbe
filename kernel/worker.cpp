#include "herald/kernel/worker.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace herald {

Worker::Worker(const Layout& layout, std::uint32_t number)
    : context_(layout, number), window_events_(layout.placements.size()), local_index_(layout.placements.size()) {}

void Worker::add(NodeId id, std::unique_ptr<Node> node, const Random& random) {
    local_index_[index_of(id)] = static_cast<std::uint32_t>(nodes_.size());
    nodes_.push_back({std::move(node), random, std::uint64_t{index_of(id)} << EventKey::counter_bits, 0, id});
    events_of_.push_back(0);
}

void Worker::start_nodes() try {
    for (LocalNode& local : nodes_) {
        enter_timeline(context_.layout_.placements[index_of(local.id)].timeline_kind, Time{0});
        context_.min_wait_ = Time{0};
        context_.key_ = {Time{0}, local.origin};
        enter(local);
        local.node->start(context_);
        leave(local);
    }
} catch (...) {
    context_.rethrow_with_node_and_time();
}

void Worker::run_step(Time start, Time end) {
    if (!context_.relaxed_) run_timeline(TimelineKind::border, start, end);
    run_timeline(TimelineKind::lagging, start, end);
    run_timeline(TimelineKind::prompt, start, end);
}

Time Worker::earliest_on(TimelineKind timeline_kind) const {
    return context_.due(context_.timelines_[static_cast<std::size_t>(timeline_kind)].earliest(), timeline_kind);
}

Time Worker::earliest() const {
    const Time inside = std::min(earliest_on(TimelineKind::prompt), earliest_on(TimelineKind::lagging));
    return context_.relaxed_ ? inside : std::min(inside, earliest_on(TimelineKind::border));
}

void Worker::run_late(Time clock) {
    std::ranges::sort(late_, {}, &Event::key);
    enter_timeline(TimelineKind::prompt, clock);
    for (Event& event : late_) {
        context_.lateness_ = clock - std::exchange(event.key.time, clock);
        if (context_.lateness_ > Time{0}) lateness_ += {1, context_.lateness_.seconds(), context_.lateness_};
        const Event* const one = &event;
        run_node(nodes_[local_index_[index_of(event.target())]], {&one, 1});
    }
    context_.lateness_ = Time{0};
    late_.clear();
}

void Worker::close_round(Time end) {
    border_reached_ = std::min(end, context_.layout_.stop_time);
    if (const Time start = earliest_on(TimelineKind::border); start < end)
        run_timeline(TimelineKind::border, start, end);
    for (Event event : context_.held_.events) {
        MessageBuffer& outbox =
            context_.outbox_for(context_.layout_.placements[index_of(event.target())], event.key.time);
        std::uint32_t& index = event.payload[Event::attachment_word];
        outbox.attachments.push_back(context_.held_.attachments[index]);
        index = static_cast<std::uint32_t>(outbox.attachments.size() - 1);
        outbox.events.push_back(event);
    }
    context_.held_.clear();
}

void Worker::resolve_local(const Resolver& resolver) {
    for (const std::uint32_t index : context_.unresolved_) {
        Deferred& outcome = context_.attachments_[index].outcome;
        outcome = Deferred::ready(resolver(outcome));
    }
    context_.unresolved_.clear();
}

void Worker::resolve_outgoing(const Resolver& resolver) {
    for (const std::uint32_t worker : context_.addressees_) {
        for (Attachment& attachment : context_.outboxes_[worker].attachments) {
            if (!attachment.outcome.is_ready()) attachment.outcome = Deferred::ready(resolver(attachment.outcome));
        }
    }
}

void Worker::clear_outboxes() {
    for (const std::uint32_t worker : context_.addressees_) context_.outboxes_[worker].clear();
    context_.addressees_.clear();
}

void Worker::receive(const MessageBuffer& buffer, Time reached) {
    for (Event event : buffer.events) {
        if (event.has_attachment()) {
            std::uint32_t& index = event.payload[Event::attachment_word];
            const Attachment& attachment = buffer.attachments[index];
            index = context_.new_attachment();
            context_.attachments_[index] = attachment;
        }
        if (context_.relaxed_) [[unlikely]] {
            const TimelineKind timeline_kind = context_.layout_.placements[index_of(event.target())].timeline_kind;
            if (timeline_kind == TimelineKind::border && event.key.time < border_reached_) {
                throw std::logic_error(fmt::format("at {} ps, a photon for '{}' would be late", event.key.time.ps,
                                                   context_.layout_.names[index_of(event.target())]));
            }
            if (timeline_kind != TimelineKind::border && context_.due(event.key.time, timeline_kind) < reached) {
                late_.push_back(event);
                continue;
            }
        }
        context_.calendar_of(event.target()).add(event);
    }
}

std::vector<NodeEvents> Worker::events_by_node() const {
    std::vector<NodeEvents> counts;
    counts.reserve(nodes_.size());
    for (const LocalNode& local : nodes_) counts.push_back({index_of(local.id), events_of_[counts.size()]});
    return counts;
}

std::uint64_t Worker::digest() const {
    std::uint64_t sum = 0;
    for (const LocalNode& local : nodes_) sum += split(local.history, index_of(local.id));
    return sum;
}

void Worker::enter_timeline(TimelineKind timeline_kind, Time end) {
    context_.timeline_kind_ = timeline_kind;
    context_.window_end_ = end;
    context_.min_wait_ = picosecond;
    context_.routes_ = context_.routes_from_[static_cast<std::size_t>(timeline_kind)].data();
}

void Worker::enter(LocalNode& local) {
    context_.self_ = local.id;
    context_.origin_ = local.origin;
    context_.random_ = &local.random;
    context_.history_ = local.history;
}

void Worker::leave(LocalNode& local) const {
    local.origin = context_.origin_;
    local.history = context_.history_;
    if ((local.origin & EventKey::max_counter) != 0) [[unlikely]] {
        throw std::overflow_error(fmt::format("one node may send at most 2^{} messages", EventKey::counter_bits - 1));
    }
}

void Worker::run_timeline(TimelineKind timeline_kind, Time start, Time end) {
    const std::span blocks = context_.timelines_[static_cast<std::size_t>(timeline_kind)].blocks();
    if (blocks.empty()) return;
    start = start - context_.layout_.lag(timeline_kind);
    end = std::min(end - context_.layout_.lag(timeline_kind), context_.layout_.stop_time);
    enter_timeline(timeline_kind, end);
    for (Calendar& block : blocks) {
        const auto pieces = block.take_before(end);
        if (pieces.empty()) continue;
        window_events_.fill(pieces, start, end);
        for (std::size_t index = 0; index < window_events_.size(); ++index) {
            if (blocks.size() > 1) prefetch_after(index);
            run_node(node_at(index), window_events_.sorted(index));
        }
        block.recycle();
    }
}

void Worker::prefetch_after(std::size_t index) {
    if (index + 3 < window_events_.size()) prefetch(node_at(index + 3));
    if (index + 2 < window_events_.size()) prefetch_lines(node_at(index + 2).node.get(), 3);
    if (index + 1 < window_events_.size())
        node_at(index + 1).node->expect(context_, window_events_.unsorted(index + 1));
}

void Worker::run_node(LocalNode& local, EventList events) try {
    enter(local);
    const std::uint64_t before = context_.events_;
    local.node->handle_all(context_, events);
    if (context_.slow_path_) context_.run_scheduled(*local.node, {never, 0});
    context_.events_ += events.size();
    events_of_[&local - nodes_.data()] += context_.events_ - before;
    leave(local);
} catch (...) {
    context_.rethrow_with_node_and_time();
}

}  // namespace herald
