#include "herald/kernel/worker.h"

#include <fmt/core.h>

namespace herald {

Worker::Worker(const Layout& layout, std::uint32_t number)
    : context_(layout, number), agenda_(layout.seats.size()), resident_of_(layout.seats.size()) {}

void Worker::add(NodeId id, std::unique_ptr<Node> node, const Random& random) {
    resident_of_[index_of(id)] = static_cast<std::uint32_t>(residents_.size());
    residents_.push_back({std::move(node), random, std::uint64_t{index_of(id)} << EventKey::counter_bits, 0, id});
    events_of_.push_back(0);
}

void Worker::start_nodes() {
    for (Resident& resident : residents_) {
        enter_timeline(context_.layout_.seats[index_of(resident.id)].lagging, Time{0});
        context_.least_wait_ = Time{0};
        context_.key_ = {Time{0}, resident.origin};
        enter(resident);
        resident.node->start(context_);
        leave(resident);
    }
}

void Worker::run_window(Time start) {
    run_timeline(true, start - context_.layout_.lookahead);
    run_timeline(false, start);
}

Time Worker::earliest() const {
    return std::min({context_.due(context_.timelines_[0].earliest(), false),
                     context_.due(context_.timelines_[1].earliest(), true), context_.earliest_mail_});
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
    context_.earliest_mail_ = never;
}

void Worker::receive(const Mail& mail) {
    for (Event event : mail.events) {
        if (event.has_attachment()) {
            std::uint32_t& index = event.payload[Event::attachment_word];
            const Attachment& attachment = mail.attachments[index];
            index = context_.new_attachment();
            context_.attachments_[index] = attachment;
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

void Worker::enter_timeline(bool lagging, Time end) {
    context_.lagging_ = lagging;
    context_.window_end_ = end;
    context_.least_wait_ = picosecond;
    context_.routes_ = context_.routes_from_[lagging ? 1 : 0].data();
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

void Worker::run_timeline(bool lagging, Time start) {
    const Time end = std::min(start + context_.layout_.lookahead, context_.layout_.stop_time);
    enter_timeline(lagging, end);
    const std::span blocks = context_.timelines_[lagging ? 1 : 0].blocks();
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
