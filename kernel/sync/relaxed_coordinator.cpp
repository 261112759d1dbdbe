#include "herald/kernel/sync/relaxed_coordinator.h"

namespace herald::relaxed {

Coordinator::Coordinator(const WorkerPool& pool, SchemeTransport& messages, const RunMonitor& monitor,
                         const WidthPolicy& width_policy, std::function<void(const Serve&, bool)> serve)
    : layout_(pool.layout()),
      messages_(messages),
      monitor_(monitor),
      serve_(std::move(serve)),
      needs_closing_(pool.defers() ||
                     std::ranges::count(layout_.placements, TimelineKind::border, &Placement::timeline_kind) > 0),
      tuner_(width_policy, layout_.lookahead),
      ranks_(layout_.ranks),
      syncs_due_(layout_.ranks) {}

void Coordinator::take(std::uint32_t from, const Join& join, ByteReader& /*body*/) {
    if (join.round == round_.round && ranks_[from].round != join.round) add_to_round(from);
}

void Coordinator::take(std::uint32_t from, const Sync& sync, ByteReader& body) {
    ranks_[from].last = sync;
    std::vector<std::uint64_t> tokens;
    std::vector<Count> counts;
    body.append_list(tokens);
    body.append_list(counts);
    monitor_.take(body);
    for (const Count& count : counts) {
        Rank& receiver = ranks_[count.rank];
        receiver.counts[from] = count.messages;
        receiver.events_due = std::min(receiver.events_due, count.earliest);
    }

    if (syncs_due_ > 0) {
        --syncs_due_;
        return after_answer();
    }
    for (const std::uint64_t token : tokens) returned_.add(token);
    if (!returned_.equals(members_.size())) return;
    if (needs_closing_) {
        close_round();
    } else {
        start_round();
    }
}

void Coordinator::take(std::uint32_t from, const Forwarded& /*forwarded*/, ByteReader& /*body*/) {
    forwarding_.push_back(from);
    after_answer();
}

void Coordinator::close_round() {
    syncs_due_ = members_.size();
    for (const std::uint32_t rank : members_) messages_.send(rank, Close{batches_});
}

void Coordinator::after_answer() {
    if (syncs_due_ == 0) return start_round();
    if (forwarding_.size() < syncs_due_) return;
    const Serve serve{batches_++, static_cast<std::uint32_t>(forwarding_.size())};
    const bool here_too = std::erase(forwarding_, 0) != 0;
    for (const std::uint32_t rank : std::exchange(forwarding_, {})) messages_.send(rank, serve);
    serve_(serve, here_too);
}

void Coordinator::start_round() {
    const auto due = [](const Rank& rank) { return std::min(rank.last.earliest, rank.events_due); };
    const Time earliest = due(*std::ranges::min_element(ranks_, {}, due));
    if (earliest == never) {
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) messages_.send(rank, Stop{});
        return;
    }
    const Sync sum = totals();
    seconds_ += watch_.lap();
    tuner_.after_round({sum.events, sum.lateness.messages, seconds_});

    const Time start = std::max(earliest, round_.end);
    monitor_.advance({start - layout_.lookahead, round_.round, sum.events});
    round_ = {round_.round + 1, start, start + tuner_.width(), round_.end};
    widths_ps_ += static_cast<double>(tuner_.width().ps);
    members_.clear();
    returned_ = {};
    for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
        if (due(ranks_[rank]) < round_.end) add_to_round(rank);
    }
}

void Coordinator::add_to_round(std::uint32_t rank) {
    Rank& member = ranks_[rank];
    member.round = round_.round;
    member.events_due = never;
    std::vector<Count> counts;
    for (const auto& [sender, count] : std::exchange(member.counts, {})) counts.push_back({sender, count});
    Bytes body;
    put_list(body, counts);
    messages_.send(rank, round_, body);
    members_.push_back(rank);
    ++memberships_;
}

Sync Coordinator::totals() const {
    Sync sum;
    for (const Rank& rank : ranks_) {
        sum.events += rank.last.events;
        sum.lateness += rank.last.lateness;
    }
    return sum;
}

SchemeReport Coordinator::report() const {
    const auto per = [](double amount, std::uint64_t count) {
        return count == 0 ? 0 : amount / static_cast<double>(count);
    };
    const Sync sum = totals();
    const auto late = static_cast<double>(sum.lateness.messages);
    return {round_.round,
            {{"late_messages", sum.lateness.messages},
             {"late_share", per(late, sum.events)},
             {"mean_extra_delay_ps", per(sum.lateness.total_s * 1e12, sum.lateness.messages)},
             {"max_extra_delay_ps", static_cast<std::uint64_t>(sum.lateness.longest.ps)},
             {"slack_ps", static_cast<std::uint64_t>(layout_.slack.ps)},
             {"mean_window_ps", per(widths_ps_, round_.round)},
             {"mean_ranks_in_round", per(static_cast<double>(memberships_), round_.round)}}};
}

}  // namespace herald::relaxed
