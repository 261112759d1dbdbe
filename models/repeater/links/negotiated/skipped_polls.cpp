#include "herald/models/repeater/links/negotiated/skipped_polls.h"

namespace herald::repeater {

void SkippedPolls::add(Poll poll, NodeId peer, Time round_trip, Time now, bool step_due) {
    remove(poll);
    Neighbour& neighbour = neighbours_[peer];
    neighbour.round_trip = round_trip;
    const Order order{now.ps % round_trip.ps, -now.ps, added_++};
    neighbour.polls[order] = {poll, step_due};
    index_[name_of(poll)] = {peer, order};
}

void SkippedPolls::remove(Poll poll) {
    if (const auto entry = index_.extract(name_of(poll)))
        neighbours_[entry.mapped().first].polls.erase(entry.mapped().second);
}

void SkippedPolls::remove_group(std::uint32_t group) {
    for (auto& [peer, neighbour] : neighbours_) {
        std::erase_if(neighbour.polls, [&](const auto& entry) {
            return entry.second.poll.group == group && index_.erase(name_of(entry.second.poll)) != 0;
        });
    }
}

std::vector<SkippedPolls::Poll> SkippedPolls::take_due(const EventKey& key) {
    std::vector<Poll> due;
    for (auto& [peer, neighbour] : neighbours_) {
        if (neighbour.polls.empty()) continue;
        const Order first = neighbour.first_at(key.time);
        const bool peer_has_passed = key >= EventKey::after_all_from(peer, key.time);
        for (auto entry = neighbour.polls.lower_bound(first);
             entry != neighbour.polls.end() && entry->first.phase == first.phase;) {
            const bool is_new = entry->first.minus_since == -key.time.ps;
            if (!is_new && !peer_has_passed) break;
            if (is_new && !entry->second.step_due) {
                ++entry;
                continue;
            }
            due.push_back(entry->second.poll);
            index_.erase(name_of(due.back()));
            entry = neighbour.polls.erase(entry);
        }
    }
    return due;
}

std::optional<Time> SkippedPolls::next_step(std::uint32_t group, NodeId peer, const EventKey& key) const {
    const auto found = neighbours_.find(peer);
    if (found == neighbours_.end()) return std::nullopt;
    const auto& [round_trip, polls] = found->second;
    const Order first = found->second.first_at(key.time);
    // The rest of this round trip comes first, and then the next from its start.
    for (const Time lap : {Time{0}, round_trip}) {
        for (auto entry = lap == Time{0} ? polls.lower_bound(first) : polls.begin(); entry != polls.end(); ++entry) {
            const Time step = key.time + lap + Time{entry->first.phase - first.phase};
            if (entry->second.poll.group == group && step.ps > -entry->first.minus_since) return step;
        }
    }
    return std::nullopt;
}

}  // namespace herald::repeater
