#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "herald/models/repeater/load/load_estimate.h"
#include "herald/models/repeater/network/nesting.h"

namespace herald::repeater {
namespace {

/// The means of one memory's attempts on one link.
struct Attempts {
    double rounds = 1;
    double seconds = 0;
    double success = 0;
    double round_trip = 0;  ///< Between the two routers.
    double lifetime = 0;
    bool asker_leads = false;

    [[nodiscard]] double seconds_for_pair() const { return seconds / success; }
};

Attempts attempts_on(const Network& network, const LinkSpec& link, NodeId asker, double memories) {
    const auto& [lead, follow] = link.arms;
    Attempts attempts;
    attempts.asker_leads = lead.router == asker;
    attempts.round_trip = (network.classical.delay(lead.router, follow.router).value_or(picosecond) +
                           network.classical.delay(follow.router, lead.router).value_or(picosecond))
                              .seconds();
    attempts.lifetime = latest_time.seconds();
    double least_round = memories * link.slot.seconds();
    std::array<double, 2> seen{};
    for (std::size_t side = 0; side < 2; ++side) {
        const hardware::MemorySpec& memory = network.router(link.arms[side].router).memory;
        const double detected = (link.detectors[0].efficiency + link.detectors[1].efficiency) / 2;
        seen[side] = memory.efficiency * link.arms[side].transmittance * detected;
        least_round = std::max(least_round, memory.rest.seconds());
        attempts.lifetime = std::min(attempts.lifetime, memory.lifetime.value_or(latest_time).seconds());
    }
    const bool two_rounds = link.encoding == Encoding::single_atom;
    attempts.success = std::max(1e-12, seen[0] * seen[1] * (two_rounds ? 0.5 : link.success_rate));
    const double second_round = two_rounds ? (seen[0] + seen[1]) / 2 - 3 * seen[0] * seen[1] / 8 : 0;

    const double round =
        attempts.round_trip +
        (std::max(lead.photon_delay, follow.photon_delay) + std::max(lead.report_delay, follow.report_delay)).seconds();
    const double pairing = attempts.round_trip * (attempts.asker_leads ? 1 : 0.5);
    attempts.rounds += second_round;
    attempts.seconds = std::max(pairing + round, least_round) + second_round * std::max(round, least_round);
    return attempts;
}

/// The turn in which the router at `position` frees its memories, from 0. The ends come after all swaps.
int turn_of(std::uint32_t position, std::uint32_t last) {
    return position == 0 || position == last ? static_cast<int>(std::bit_width(last - 1)) : std::countr_zero(position);
}

/// How long the router at `position` waits until all the links that it joins have a pair. That is for the slowest,
/// and longer by chance: the more so with many swaps and few memories. The factor is fitted to runs.
double seconds_to_free(std::span<const Attempts> links, std::uint32_t position, double memories) {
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
    std::vector<Attempts> links;
    links.reserve(last);
    for (std::uint32_t at = 0; at < last; ++at) {
        links.push_back(attempts_on(network_, network_.links[path.links[at]], path.routers[at], memories));
    }
    const double slowest = seconds_to_free(links, last, memories);

    const auto at_router = [&](std::uint32_t position) -> double& {
        return by_router[index_of(path.routers[position])];
    };
    for (std::uint32_t at = 0; at < last; ++at) {
        const Attempts& link = links[at];
        const double period = slowest + turns * link.round_trip;
        const double waiting = std::min(slowest - link.seconds_for_pair(), link.lifetime);
        const double pairs = memories * seconds / (link.seconds_for_pair() + waiting + turns * link.round_trip);
        const double attempts = pairs / link.success;
        const double rounds = attempts * link.rounds;

        // An asker that is freed before its peer keeps asking.
        const int lag = turn_of(at + 1, last) - turn_of(at, last);
        double asks = attempts;
        if (lag > 0) {
            const double ahead = seconds_to_free(links, at + 1, memories) - seconds_to_free(links, at, memories);
            asks += pairs * (lag + std::min(ahead, link.lifetime) / link.round_trip);
        }
        const double proposals = rounds - (link.asker_leads ? 0 : attempts);
        at_router(at) += asks + rounds + (link.asker_leads ? rounds : proposals);
        at_router(at + 1) += asks + rounds + (link.asker_leads ? proposals : rounds);

        // A swap takes a question, an answer and an outcome on each side.
        const double swaps = memories * seconds / period;
        by_link[path.links[at]].rounds += rounds;
        by_link[path.links[at]].messages += 2 * asks + rounds + proposals + 3 * turns * swaps;
        if (at == 0) continue;
        const SwapPartners partners = swap_partners(at, last);
        for (const std::uint32_t position : {partners.before, at, partners.after}) at_router(position) += 2 * swaps;
    }
}

}  // namespace herald::repeater
