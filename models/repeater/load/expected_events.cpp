#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "herald/models/repeater/load/forecast.h"
#include "herald/models/repeater/load/load_estimate.h"
#include "herald/models/repeater/network/nesting.h"

namespace herald::repeater {
namespace {

/// The turn in which the router at `position` frees its memories, from 0. The ends come after all swaps.
int turn_of(std::uint32_t position, std::uint32_t last) {
    return position == 0 || position == last ? static_cast<int>(std::bit_width(last - 1)) : std::countr_zero(position);
}

/// How long the router at `position` waits until all the links that it joins have a pair. That is for the slowest,
/// and longer by chance: the more so with many swaps and few memories. The factor is fitted to runs.
double seconds_to_free(std::span<const AttemptMeans> links, std::uint32_t position, double memories) {
    const auto last = static_cast<std::uint32_t>(links.size());
    const SwapPartners ends = position == 0 || position == last ? SwapPartners{0, last} : swap_partners(position, last);
    double slowest = 0;
    for (std::uint32_t at = ends.before; at < ends.after; ++at)
        slowest = std::max(slowest, links[at].seconds_for_pair());
    return slowest * (1 + 0.55 * std::sqrt(turn_of(0, ends.after - ends.before) / memories));
}

}  // namespace

ExpectedEvents::ExpectedEvents(const Network& network)
    : by_router(network.routers.size()), by_link(network.links.size()), network_(network) {}

void ExpectedEvents::add(const Path& path, double memories, double seconds) {
    const auto last = static_cast<std::uint32_t>(path.links.size());
    const int turns = turn_of(0, last);
    std::vector<AttemptMeans> links;
    links.reserve(last);
    for (std::uint32_t at = 0; at < last; ++at) {
        links.push_back(attempt_means(network_, network_.links[path.links[at]], path.routers[at], memories));
    }
    const double slowest = seconds_to_free(links, last, memories);

    const auto at_router = [&](std::uint32_t position) -> double& {
        return by_router[index_of(path.routers[position])];
    };
    for (std::uint32_t at = 0; at < last; ++at) {
        const AttemptMeans& link = links[at];
        const double period = slowest + turns * link.round_trip;
        const double waiting = std::min(slowest - link.seconds_for_pair(), link.lifetime);
        const double pairs = memories * seconds / (link.seconds_for_pair() + waiting + turns * link.round_trip);
        const double attempts = pairs / link.success;
        const double rounds = attempts * link.rounds;

        // An asker that is freed before its peer keeps asking, until its poll is skipped.
        const int lag = turn_of(at + 1, last) - turn_of(at, last);
        double asks = attempts;
        if (lag > 0) {
            const double ahead = seconds_to_free(links, at + 1, memories) - seconds_to_free(links, at, memories);
            const double polls = lag + std::min(ahead, link.lifetime) / link.round_trip;
            asks += pairs * std::min<double>(polls, network_.refusals_before_skipping);
        }
        const double proposals = rounds - (link.asker_leads ? 0 : attempts);
        at_router(at) += asks + rounds + (link.asker_leads ? rounds : proposals);
        at_router(at + 1) += asks + rounds + (link.asker_leads ? proposals : rounds);

        // A swap takes a question, an answer and an outcome on each side.
        const double swaps = memories * seconds / period;
        by_link[path.links[at]].attempts += attempts;
        by_link[path.links[at]].pairs += pairs;
        by_link[path.links[at]].rounds += rounds;
        by_link[path.links[at]].messages += 2 * asks + rounds + proposals + 3 * turns * swaps;
        if (at == 0) continue;
        const SwapPartners partners = swap_partners(at, last);
        for (const std::uint32_t position : {partners.before, at, partners.after}) at_router(position) += 2 * swaps;
    }
}

}  // namespace herald::repeater
