#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/models/repeater/input/warnings.h"
#include "herald/models/repeater/load/expected_requests.h"
#include "herald/models/repeater/load/forecast.h"
#include "herald/models/repeater/load/load_estimate.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

/// A link whose attempts succeed less often than this spends nearly all of a run's time on failures.
constexpr double rare_success = 0.005;

/// Both bounds are the least that the protocols allow, so the warning is never false.
void warn_of_early_expiry(const LinkUse& use, const WarningContext& context) {
    const Network& network = context.network;
    const LinkSpec& link = network.links[use.link];
    const auto end_of_life = [&](const Arm& arm) {
        return network.router(arm.router).memory.lifetime.value_or(latest_time) - arm.photon_delay;
    };
    const Arm& first = std::ranges::min(link.arms[0], link.arms[1], {}, end_of_life);
    const std::optional<Time> lifetime = network.router(first.router).memory.lifetime;
    if (!lifetime) return;

    const auto& [a, b] = link.arms;
    const Time last_arrival = first.photon_delay + time_between_rounds(network, link);
    Time needed = last_arrival + std::max(a.report_delay, b.report_delay);
    const bool within_attempt = *lifetime <= needed;
    if (!within_attempt && use.path != nullptr && use.swapped && !network.protocol) {
        // The swapper asks its partner, has the answer, and sends the outcome.
        const Time hop = std::min(network.classical.delay(a.router, b.router).value_or(Time{}),
                                  network.classical.delay(b.router, a.router).value_or(Time{}));
        needed = last_arrival + std::min(a.report_delay, b.report_delay) + hop + hop + hop;
    }
    if (*lifetime > needed) return;
    context.findings.warnings.fold(use.entry, "early expiry", [&] {
        return fmt::format(
            "{}: memories expire before {} ends. Those of {} last {} (coherence_time times cutoff_ratio), "
            "and the link between {} needs more than {}",
            use.path != nullptr ? "will deliver nothing" : "some requests will deliver nothing",
            within_attempt ? "an attempt" : "the swap", context.name_of(first.router), with_unit(*lifetime),
            context.ends_of(use.link), with_unit(needed));
    });
}

/// Memories that all take equally long for an attempt stay in neighbouring slots. Under Barrett–Kok they drift apart,
/// unless the hardware sets their pace.
void warn_of_dead_time(const LinkUse& use, const AttemptMeans& attempts, const WarningContext& context) {
    const LinkSpec& link = context.network.links[use.link];
    const bool two_rounds = link.encoding == Encoding::single_atom;
    if (use.path == nullptr || (two_rounds && !attempts.paced_by_hardware)) return;

    const Time dead_time = std::min(link.detectors[0].dead_time, link.detectors[1].dead_time);
    const std::int64_t blind_slots = dead_time.ps / link.slot.ps;
    const double rivals = std::min(static_cast<double>(blind_slots), (use.memories - 1) / 2.0);
    const auto [one, other] = attempts.detected;
    const double click = two_rounds ? 1 - (1 - one / 4) * (1 - other / 4) : attempts.success;
    const double kept = std::pow(1 + rivals * click, two_rounds ? -2 : -1);
    if (kept >= 0.5) return;
    context.findings.warnings.fold(use.entry, "dead time", [&] {
        return fmt::format(
            "dead time will take about {:.0f}% of the pairs between {}: {} memories emit in a burst, {} "
            "apart, and a detector is blind for {} after a click; raise the detectors' count_rate, or lower "
            "the QuantumChannel's frequency below it",
            100 * (1 - kept), context.ends_of(use.link), use.memories, with_unit(link.slot), with_unit(dead_time));
    });
}

/// The note is for those who compare with a formula in L/c, so it needs delays that are about the time of light.
void note_handshake(const LinkUse& use, const AttemptMeans& attempts, const WarningContext& context) {
    const LinkSpec& link = context.network.links[use.link];
    const double light = (link.arms[0].photon_delay + link.arms[1].photon_delay).seconds();
    if (use.path == nullptr || std::abs(attempts.round_trip / (2 * light) - 1) > 0.1) return;

    const NodeId peer = link.arms[attempts.asker_leads ? 1 : 0].router;
    const double renamed = attempt_means(context.network, link, peer, use.memories).seconds;
    if (std::abs(renamed / attempts.seconds - 1) < 0.1) return;
    context.findings.notes.fold(use.entry, "handshake", [&] {
        return fmt::format(
            "routers negotiate each attempt, so one between {} takes {:.2g} times L/c ({}); the order of "
            "the names matters, and it would take {:.2g} times if {} sorted {} {}",
            context.ends_of(use.link), attempts.seconds / light, rough_time(attempts.seconds), renamed / light,
            context.name_of(use.asker), attempts.asker_leads ? "before" : "after", context.name_of(peer));
    });
}

ExpectedEvents expected_events_of(const Network& network) {
    ExpectedEvents events(network);
    const Time stop = network.stop_time.value_or(never);
    for (const FixedRequest& request : network.requests) {
        if (request.path.links.empty() || request.start_time >= stop) continue;
        events.add(request.path, request.memories, (std::min(request.end_time, stop) - request.start_time).seconds());
    }
    // Each source takes a sample of routes, and so a pass over the network.
    constexpr std::size_t most_sources = 8;
    for (std::size_t index = 0; index < std::min(network.random_requests.size(), most_sources); ++index) {
        for (const SampledRoute& route : sample_routes(network, network.random_requests[index])) {
            events.add(route.path, route.memories, route.requests * stop.seconds());
        }
    }
    return events;
}

/// A large network takes long too, but there the time goes into pairs, and the user expects it.
void warn_of_long_run(const WarningContext& context) {
    constexpr double long_run = 10;
    // The routers send and hear about five messages for a round, and the station hears two photons.
    constexpr double events_of_round = 8;
    const ExpectedEvents events = expected_events_of(context.network);
    double attempts = 0;
    double rounds = 0;
    std::optional<std::uint32_t> worst;
    for (std::uint32_t link = 0; link < events.by_link.size(); ++link) {
        const ExpectedEvents::LinkEvents& each = events.by_link[link];
        if (each.pairs >= rare_success * each.attempts) continue;
        attempts += each.attempts;
        rounds += each.rounds;
        if (!worst || each.attempts > events.by_link[*worst].attempts) worst = link;
    }
    const double seconds = rounds * events_of_round * seconds_of_event;
    if (!worst || seconds < long_run) return;
    const ExpectedEvents::LinkEvents& most = events.by_link[*worst];
    context.findings.warnings.add(
        context.nodes.stations()[*worst].entry,
        fmt::format(
            "the run will take long, {} or more on one core, because every failed attempt is simulated. There will "
            "be about {:.1e} attempts, most of all between {}, where 1 in {} succeeds; simulate less time, or "
            "raise the efficiency",
            rough_time(seconds), attempts, context.ends_of(*worst), grouped(std::llround(most.attempts / most.pairs))));
}

}  // namespace

void warn_of_attempts(const WarningContext& context) {
    const Network& network = context.network;
    bool mostly_fails = false;
    context.for_each_use([&](const LinkUse& use) {
        const AttemptMeans attempts = attempt_means(network, network.links[use.link], use.asker, use.memories);
        warn_of_early_expiry(use, context);
        warn_of_dead_time(use, attempts, context);
        note_handshake(use, attempts, context);
        mostly_fails |= attempts.success < rare_success;
    });
    if (mostly_fails) warn_of_long_run(context);
}

}  // namespace herald::repeater
