#include "herald/models/scenario/classical_channels.h"

#include <algorithm>
#include <numeric>

namespace herald {

ClassicalChannels::ClassicalChannels(std::uint32_t nodes, std::span<const ClassicalChannel> channels,
                                     std::optional<Time> fallback)
    : first_(nodes + 1), fallback_(fallback) {
    const bool all_listed = channels.size() == std::uint64_t{nodes} * nodes - nodes;
    complete_ = all_listed || fallback.has_value();
    if (!all_listed) shortest_ = fallback;

    receivers_.reserve(channels.size());
    delays_.reserve(channels.size());
    for (const ClassicalChannel& channel : channels) {
        ++first_[index_of(channel.from) + 1];
        receivers_.push_back(channel.to);
        delays_.push_back(channel.delay);
        shortest_ = std::min(shortest_.value_or(never), channel.delay);
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

std::optional<Time> ClassicalChannels::look_up(NodeId from, NodeId to) const {
    if (index_of(from) + 1 >= first_.size()) return fallback_;
    const auto end = receivers_.begin() + first_[index_of(from) + 1];
    const auto found = std::lower_bound(receivers_.begin() + first_[index_of(from)], end, to);
    if (found == end || *found != to) return fallback_;
    return delays_[found - receivers_.begin()];
}

}  // namespace herald
