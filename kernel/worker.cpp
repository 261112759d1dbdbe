#include "herald/kernel/worker.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace herald {

Worker::Worker(const Layout& layout, std::uint32_t number)
    : context_(layout, number), agenda_(layout.placements.size()), resident_of_(layout.placements.size()) {}

void Worker::add(NodeId id, std::unique_ptr<Node> node, const Random& random) {
    resident_of_[index_of(id)] = static_cast<std::uint32_t>(residents_.size());
    residents_.push_back({std::move(node), random, std::uint64_t{index_of(id)} << EventKey::counter_bits, 0, id});
    events_of_.push_back(0);
}

void Worker::start_nodes() {
    for (Resident& resident : residents_) {
        enter_timeline(context_.layout_.placements[index_of(resident.id)].timeline_kind, Time{0});
        context_.least_wait_ = Time{0};
        context_.key_ = {Time{0}, resident.origin};
        enter(resident);
        resident.node->start(context_);
        leave(resident);
    }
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
        run_node(residents_[resident_of_[index_of(event.target())]], {&one, 1});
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

void Worker::resolve_kept(const Resolver& resolver) {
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

void Worker::receive(const MessageBuffer& mail, Time reached) {
    for (Event event : mail.events) {
        if (event.has_attachment()) {
            std::uint32_t& index = event.payload[Event::attachment_word];
            const Attachment& attachment = mail.attachments[index];
            index = context_.new_attachment();
            context_.attachments_[index] = attachment;
        }
        if (context_.relaxed_) [[unlikely]] {
            const TimelineKind timeline_kind = context_.layout_.placements[index_of(event.target())].timeline_kind;
            if (timeline_kind == TimelineKind::border && event.key.time < border_reached_) {
                throw std::logic_error(
                    fmt::format("a photon for '{}' would be late", context_.layout_.names[index_of(event.target())]));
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
    counts.reserve(residents_.size());
    for (const Resident& resident : residents_) counts.push_back({index_of(resident.id), events_of_[counts.size()]});
    return counts;
}

std::uint64_t Worker::digest() const {
    std::uint64_t sum = 0;
    for (const Resident& resident : residents_) sum += split(resident.history, index_of(resident.id));
    return sum;
}

void Worker::enter_timeline(TimelineKind timeline_kind, Time end) {
    context_.pace_ = timeline_kind;
    context_.window_end_ = end;
    context_.least_wait_ = picosecond;
    context_.routes_ = context_.routes_from_[static_cast<std::size_t>(timeline_kind)].data();
}

void Worker::enter(Resident& resident) {
    context_.self_ = resident.id;
    context_.origin_ = resident.origin;
    context_.random_ = &resident.random;
    context_.history_ = resident.history;
}

void Worker::leave(Resident& resident) const {
    resident.origin = context_.origin_;
    resident.history = context_.history_;
    if (EventKey{{}, resident.origin}.source() != resident.id) [[unlikely]] {
        throw std::overflow_error(fmt::format("'{}' has sent 2^{} messages, which is all that one node may send",
                                              context_.layout_.names[index_of(resident.id)], EventKey::counter_bits));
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
        agenda_.fill(pieces, start, end);
        for (std::size_t index = 0; index < agenda_.size(); ++index) {
            if (blocks.size() > 1) prefetch_after(index);
            run_node(resident_at(index), agenda_.sorted(index));
        }
        block.recycle();
    }
}

void Worker::prefetch_after(std::size_t index) {
    if (index + 3 < agenda_.size()) prefetch(resident_at(index + 3));
    if (index + 2 < agenda_.size()) prefetch_lines(resident_at(index + 2).node.get(), 3);
    if (index + 1 < agenda_.size()) resident_at(index + 1).node->expect(context_, agenda_.unsorted(index + 1));
}

void Worker::run_node(Resident& resident, EventList events) {
    enter(resident);
    const std::uint64_t before = context_.events_;
    resident.node->handle_all(context_, events);
    if (context_.careful_) context_.run_reminders(*resident.node, {never, 0});
    context_.events_ += events.size();
    events_of_[&resident - residents_.data()] += context_.events_ - before;
    leave(resident);
}

}  // namespace herald
