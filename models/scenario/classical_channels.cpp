#include "herald/models/scenario/classical_channels.h"

#include <algorithm>
#include <numeric>

namespace herald {

ClassicalChannels::ClassicalChannels(std::uint32_t nodes, std::span<const ClassicalChannel> channels,
                                     std::optional<Time> default_delay)
    : first_(nodes + 1), default_delay_(default_delay) {
    const bool all_listed = channels.size() == std::uint64_t{nodes} * nodes - nodes;
    complete_ = all_listed || default_delay.has_value();

    receivers_.reserve(channels.size());
    delays_.reserve(channels.size());
    for (const ClassicalChannel& channel : channels) {
        ++first_[index_of(channel.from) + 1];
        receivers_.push_back(channel.to);
        delays_.push_back(channel.delay);
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

ClassicalChannels::Quickest ClassicalChannels::quickest(std::size_t most) const {
    Quickest quickest;
    const std::uint64_t nodes = first_.empty() ? 0 : first_.size() - 1;
    if (delays_.size() != nodes * nodes - nodes) quickest.other_delay = default_delay_.value_or(never);
    if (delays_.size() > most) {
        std::vector<Time> delays = delays_;
        std::ranges::nth_element(delays, delays.begin() + static_cast<std::ptrdiff_t>(most));
        quickest.other_delay = std::min(quickest.other_delay, delays[most]);
    }
    for (std::uint32_t from = 0; from < nodes; ++from) {
        for (std::uint32_t entry = first_[from]; entry < first_[from + 1]; ++entry) {
            if (delays_[entry] < quickest.other_delay)
                quickest.channels.push_back({NodeId{from}, receivers_[entry], delays_[entry]});
        }
    }
    return quickest;
}

std::optional<Time> ClassicalChannels::look_up(NodeId from, NodeId to) const {
    if (index_of(from) + 1 >= first_.size()) return default_delay_;
    const auto end = receivers_.begin() + first_[index_of(from) + 1];
    const auto found = std::lower_bound(receivers_.begin() + first_[index_of(from)], end, to);
    if (found == end || *found != to) return default_delay_;
    return delays_[found - receivers_.begin()];
}

}  // namespace herald
