#include "herald/kernel/worker.h"

#include <bit>
#include <cstdlib>

#include <fmt/core.h>

namespace herald {
namespace {

/// Folds an event into a node's history. `content` stands for the payload's first word, which for an event with an
/// attachment depends on placement.
std::uint64_t fold(std::uint64_t history, const Event& event, std::uint32_t content) {
    const std::uint64_t sum = static_cast<std::uint64_t>(event.key.time.ps) * 0x9e3779b97f4a7c15U +
                              event.key.origin * 0xbf58476d1ce4e5b9U +
                              (std::uint64_t{content} << 32U | event.address) * 0x94d049bb133111ebU +
                              (std::uint64_t{event.payload[2]} << 32U | event.payload[1]) * 0xd6e8feb86659fd93U;
    return std::rotl((history ^ sum) * 0xff51afd7ed558ccdU, 29);
}

}  // namespace

Worker::Worker(const Layout& layout, std::uint32_t number)
    : context_(layout, number), agenda_(layout.seats.size()), resident_of_(layout.seats.size()) {}

void Worker::add(NodeId id, std::unique_ptr<Node> node, const Random& random) {
    resident_of_[index_of(id)] = static_cast<std::uint32_t>(residents_.size());
    residents_.push_back({std::move(node), random, std::uint64_t{index_of(id)} << EventKey::counter_bits, 0, id});
}

void Worker::start_nodes() {
    for (Resident& resident : residents_) {
        enter_timeline(context_.seats_[index_of(resident.id)].lagging, Time{0});
        context_.least_wait_ = Time{0};
        context_.key_ = {Time{0}, resident.origin};
        enter(resident);
        resident.node->start(context_);
        leave(resident);
    }
}

void Worker::run_window(Time start) {
    run_timeline(true, start);
    run_timeline(false, start + context_.layout_.lookahead);
}

Time Worker::earliest() const {
    const Time lagging = context_.calendars_[1].earliest();
    return std::min({context_.calendars_[0].earliest(), lagging == never ? never : context_.due(lagging, true),
                     context_.earliest_mail_});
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
        if (event.has_attachment()) context_.keep(event, mail.attachments[event.payload[Event::attachment_word]]);
        context_.calendars_[context_.seats_[index_of(event.target())].lagging].add(event);
    }
}

std::uint64_t Worker::digest() const {
    std::uint64_t sum = 0;
    for (const Resident& resident : residents_) sum += split(resident.history, index_of(resident.id));
    return sum;
}

void Worker::enter_timeline(bool lagging, Time end) {
    const Time lookahead = context_.layout_.lookahead;
    context_.lagging_ = lagging;
    context_.window_end_ = end;
    context_.least_wait_ = picosecond;
    context_.earliest_arrival_ = {lagging ? lookahead + lookahead : lookahead, lagging ? lookahead : picosecond};
}

void Worker::enter(Resident& resident) {
    context_.self_ = resident.id;
    context_.origin_ = resident.origin;
    context_.random_ = &resident.random;
}

void Worker::leave(Resident& resident) const {
    resident.origin = context_.origin_;
    if (EventKey{{}, resident.origin}.source() != resident.id) [[unlikely]] {
        throw std::overflow_error(fmt::format("'{}' has sent 2^{} messages, which is all that one node may send",
                                              context_.layout_.names[index_of(resident.id)], EventKey::counter_bits));
    }
}

void Worker::run_timeline(bool lagging, Time end) {
    const auto pieces = context_.calendars_[lagging ? 1 : 0].take_before(end);
    if (pieces.empty()) return;
    enter_timeline(lagging, end);
    agenda_.fill(pieces);
    for (std::size_t index = 0; index < agenda_.size(); ++index) {
        if (index + 1 < agenda_.size()) {
            const auto next = agenda_.unsorted(index + 1);
            resident_for(next.front()).node->expect(next);
        }
        run_node(agenda_.sorted(index));
    }
}

void Worker::run_node(std::span<const Event> events) {
    Resident& resident = resident_for(events.front());
    enter(resident);
    for (const Event& event : events) {
        if (!context_.soon_.empty()) [[unlikely]] {
            run_reminders(resident, event.key);
        }
        run_event(resident, event);
    }
    if (!context_.soon_.empty()) run_reminders(resident, {never, 0});
    leave(resident);
}

inline void Worker::run_event(Resident& resident, const Event& event) {
    context_.key_ = event.key;
    if (trace_ != nullptr) [[unlikely]] {
        trace(resident, event);
    }
    resident.node->handle(context_, event);
    std::uint32_t content = event.payload[0];
    if (event.has_attachment()) {
        const std::uint32_t index = event.payload[Event::attachment_word];
        content = context_.attachments_[index].outcome.bits();
        context_.spare_attachments_.push_back(index);
    }
    resident.history = fold(resident.history, event, content);
    ++events_;
}

void Worker::run_reminders(Resident& resident, const EventKey& before) {
    std::vector<Event>& soon = context_.soon_;
    while (!soon.empty() && soon.front().key < before) {
        std::ranges::pop_heap(soon, LaterEvent{});
        const Event event = soon.back();
        soon.pop_back();
        run_event(resident, event);
    }
}

void Worker::trace(const Resident& resident, const Event& event) {
    const auto& names = context_.layout_.names;
    const auto [seconds, rest] = std::lldiv(event.key.time.ps, second.ps);
    trace_->add(event.key, fmt::format("{}.{:012}\t{}\t{}\t{}\n", seconds, rest, names[index_of(event.key.source())],
                                       names[index_of(resident.id)], resident.node->describe(context_, event)));
}

}  // namespace herald
