#include "herald/models/repeater/doubts.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "herald/models/repeater/network/path_cache.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

constexpr std::size_t most_requests_named = 20;

struct LossCause {
    AttemptEnd end;
    std::string_view what;
    std::string_view remedy;
};

constexpr auto loss_causes = std::to_array<LossCause>({
    {AttemptEnd::no_photon, "had no photon to herald them",
     R"(see the "distance" and "attenuation" of the fibre and the "efficiency" of memories and detectors, or set a later "end_time")"},
    {AttemptEnd::dead_time, "met a detector in its dead time",
     R"(raise the detectors' "count_rate", or lower the "frequency" of the quantum channel)"},
    {AttemptEnd::expired, "expired", R"(raise the memories' "coherence_time" or "cutoff_ratio")"},
    {AttemptEnd::failed_swap, "were lost in failed swaps", R"(see "swapping_success_prob")"},
    {AttemptEnd::failed_purification, "were lost in failed purifications",
     R"(see "purification", or lower the request's "fidelity")"},
    {AttemptEnd::below_target, "stayed below the target and took up memories",
     R"(lower the request's "fidelity", raise its "memo_size", or see "purification_pairing" and "swapping_degradation")"},
    {AttemptEnd::discarded, "were discarded by the protocol", R"(see the parameters of "protocol")"},
    {AttemptEnd::still_waiting, "were still waiting at the end",
     R"(set a later "end_time" or "stop_time", or shorten the classical delays)"},
});

const LossCause& cause_of(AttemptEnd end) { return *std::ranges::find(loss_causes, end, &LossCause::end); }

std::string name_of(const Network& network, NodeId router) { return in_quotes(network.router(router).name); }

/// Most attempts fail even on a sound link, and good pairs wait or expire behind any other fault. So this looks first
/// for a link that made nothing, then for pairs that hold their memories below the target, and only then at sizes.
std::string largest_loss(const Network& network, const RequestResult& result) {
    const PathCounts& counts = result.counts;
    const bool link_is_dark = counts.weakest.link_pairs == 0;
    AttemptCounts losses = link_is_dark ? counts.weakest : counts.all;
    if (!link_is_dark) losses[AttemptEnd::dead_time] = 0;
    // An attempt that expires cannot end in time, so those of its link that lost a photon first could not have either.
    if (!link_is_dark || losses[AttemptEnd::expired] + losses[AttemptEnd::dead_time] >= 3)
        losses[AttemptEnd::no_photon] = 0;
    // Whatever was under way at the end is the cause only if nothing was lost.
    const auto lost = std::span(loss_causes).first(loss_causes.size() - 1);
    const LossCause* cause =
        &*std::ranges::max_element(lost, {}, [&](const LossCause& each) { return losses[each.end]; });
    const std::uint64_t below = losses[AttemptEnd::below_target];
    if (losses[cause->end] == 0) cause = &cause_of(AttemptEnd::still_waiting);
    std::string found = fmt::format("{} {}", grouped(losses[cause->end]), cause->what);
    const bool follows_from_target = cause->end == AttemptEnd::failed_purification || 10 * below >= losses[cause->end];
    if (below > 0 && cause->end != AttemptEnd::below_target && follows_from_target) {
        cause = &cause_of(AttemptEnd::below_target);
        found += fmt::format(", and {} {}", grouped(below), cause->what);
    }
    if (!link_is_dark)
        return fmt::format("of {}, {}; {}", counted(losses.link_pairs, "link pair"), found, cause->remedy);
    return fmt::format("the link between {} and {} made no pair: of {}, {}; {}",
                       name_of(network, counts.weakest_routers[0]), name_of(network, counts.weakest_routers[1]),
                       counted(counts.weakest.attempts(), "attempt"), found, cause->remedy);
}

/// A request has stalled if it has had no pair for a quarter of its time or more, if that is far longer than any other
/// wait, and if at the mean rate such a gap would come by chance less than once in ten thousand runs.
bool has_stalled(const RequestResult& result, const DeliveryGaps& gaps) {
    const double share = gaps.longest.seconds() / result.served.seconds();
    const auto pairs = static_cast<double>(result.delivered);
    return share >= 0.25 &&
           gaps.longest.ps / 4 > std::max(gaps.second_longest, gaps.first - result.request.start_time).ps &&
           pairs * std::pow(1 - share, pairs) < 1e-4;
}

/// A ket's fidelity is a sample of 0 or 1, so its mean may fall short by three standard errors.
bool misses_target(const Network& network, const RequestResult& result) {
    const double target = result.request.fidelity;
    const double variance = network.formalism == qsm::Formalism::ket_vector ? target * (1 - target) : 0;
    return *result.true_fidelity < target - 1e-6 - 3 * std::sqrt(variance / static_cast<double>(result.delivered));
}

/// Weighs what the estimate leaves out by the infidelity that each kind of noise adds to first order. Decay is the
/// rest.
std::string largest_unknown_noise(const Network& network, const RequestResult& result, const Path& path) {
    const AttemptCounts& counts = result.counts.all;
    const double false_heralds =
        0.5 * static_cast<double>(path.links.size() * counts.false_heralds) / static_cast<double>(counts.link_pairs);
    double gates = 0;
    double measurements = 0;
    bool decays = false;
    for (const NodeId node : path.routers) {
        const RouterSpec& router = network.router(node);
        const bool swaps = node != path.routers.front() && node != path.routers.back();
        gates += (swaps ? 0.75 : 0.25) * (1 - router.gate_fidelity);
        measurements += (swaps ? 2 : 0.25) * (1 - router.measurement_fidelity);
        decays |= router.memory.decoheres();
    }
    const double decay = decays ? *result.fidelity - *result.true_fidelity - false_heralds - gates - measurements : 0;
    const bool is_exact = network.formalism == qsm::Formalism::bell_diagonal;
    const double largest = is_exact ? 0 : std::max({gates, measurements, decay});
    if (false_heralds > 0 && false_heralds >= largest) {
        return fmt::format(
            R"(routers cannot know of false heralds, which were {} of {}; see the detectors' "dark_count" and "time_resolution")",
            grouped(counts.false_heralds), counted(counts.link_pairs, "link pair"));
    }
    if (largest <= 0)
        return R"(the routers' estimate keeps only the four Bell weights, and "purification" leaves another state)";
    // These shares are rough, so any that is half the largest is named too.
    std::array noises{std::pair(decay, R"(the decay of waiting memories ("t1", "t2", "coherence_time"))"),
                      std::pair(gates, R"(gate noise ("gate_fidelity"))"),
                      std::pair(measurements, R"(measurement noise ("measurement_fidelity"))")};
    std::ranges::stable_sort(noises, std::greater(), [](const auto& noise) { return noise.first; });
    std::vector<std::string_view> named;
    for (const auto& [share, name] : noises) {
        if (2 * share >= largest) named.emplace_back(name);
    }
    return fmt::format(R"(unless "formalism" is "bell_diagonal", the routers' estimate leaves out {})",
                       fmt::join(named, " and "));
}

/// A pair needs its clicks in each of its rounds, and dead time takes the same share of them in each.
double share_lost_to_dead_time(const AttemptCounts& counts) {
    const auto passed = static_cast<double>(counts.first_rounds_passed + counts.link_pairs);
    const double kept = passed / (passed + static_cast<double>(counts[AttemptEnd::dead_time]));
    return 1 - (counts.first_rounds_passed > 0 ? kept * kept : kept);
}

std::optional<std::string> doubt_of(const Network& network, const RequestResult& result, PathCache& paths) {
    if (!result.approved() || result.served == Time{0}) return std::nullopt;
    if (result.delivered == 0)
        return fmt::format("delivered nothing in {}: {}", with_unit(result.served), largest_loss(network, result));
    std::vector<std::string> doubts;
    DeliveryGaps gaps = result.gaps;
    gaps.add(std::max(gaps.last, result.request.start_time + result.served));
    if (has_stalled(result, gaps)) {
        doubts.push_back(
            fmt::format("stalled after {} of its {} and had no pair for {}, so its throughput means nothing: {}",
                        with_unit(gaps.longest_from - result.request.start_time), with_unit(result.served),
                        with_unit(gaps.longest), largest_loss(network, result)));
    }
    if (misses_target(network, result)) {
        doubts.push_back(fmt::format("missed its target fidelity of {:g}, with a true fidelity of {:.4f}: {}",
                                     result.request.fidelity, *result.true_fidelity,
                                     largest_unknown_noise(network, result, paths.of(result.id, result.request))));
    }
    const AttemptCounts& counts = result.counts.all;
    if (const double lost = share_lost_to_dead_time(counts); lost > 0.5 && counts[AttemptEnd::dead_time] > 20) {
        doubts.push_back(fmt::format(
            "is held back by dead time, which ended {} and costs about {:.0f}% of its link pairs; {}",
            counted(counts[AttemptEnd::dead_time], "attempt"), 100 * lost, cause_of(AttemptEnd::dead_time).remedy));
    }
    if (doubts.empty()) return std::nullopt;
    return fmt::format("{}", fmt::join(doubts, "; it also "));
}

std::string refusal_cause(const Network& network, RequestAnswer answer, bool is_random) {
    if (answer.status == RequestStatus::no_route) return R"(no chain of links joins their routers; see "qconnections")";
    if (answer.status == RequestStatus::late) {
        return fmt::format("the reservation could not be back before the start; set a {}",
                           is_random ? R"(longer "lead_time")" : R"(later "start_time")");
    }
    const std::string router = name_of(network, answer.full_router);
    if (answer.shortage == Shortage::too_small) {
        return fmt::format(
            R"(a router such as {} has too few memories ever to accept them{}; raise its "memo_size", or lower the requests')",
            router, is_random ? ", and their initiators keep retrying it" : "");
    }
    if (answer.shortage == Shortage::unapproved) {
        return fmt::format(
            "they blocked each other, as memories at a router such as {} were held for requests that were still on "
            "their way; {}",
            router,
            is_random ? R"(give "retry_delay" a range, such as ["0.5s", "1.5s"])"
                      : R"(give them different values of "request_time")");
    }
    return fmt::format(
        R"(approved requests held the memories of a router such as {}; raise its "memo_size", or lower the requests')",
        router);
}

std::optional<std::string> refusal_doubt(const Network& network, std::span<const RequestResult> results) {
    using Cause = std::tuple<RequestStatus, Shortage, bool>;
    std::map<Cause, std::size_t> by_cause;
    std::map<Cause, std::map<NodeId, std::size_t>> routers;
    std::size_t answered = 0;
    std::size_t refused = 0;
    for (const RequestResult& result : results) {
        answered += result.answer.status != RequestStatus::unanswered ? 1 : 0;
        if (result.answer.status == RequestStatus::unanswered || result.approved()) continue;
        const Cause cause{result.answer.status, result.answer.shortage, result.id >= network.requests.size()};
        ++refused;
        ++by_cause[cause];
        ++routers[cause][result.answer.full_router];
    }
    if (2 * refused <= answered) return std::nullopt;
    const auto most = [](const auto& counts) {
        return *std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
    };
    const auto [cause, count] = most(by_cause);
    const auto [status, shortage, is_random] = cause;
    return fmt::format("{} of {} {} refused, {} because {}", grouped(refused), counted(answered, "request"),
                       refused == 1 ? "was" : "were", grouped(count),
                       refusal_cause(network, {status, shortage, most(routers[cause]).first}, is_random));
}

}  // namespace

void add_request_doubts(const Network& network, std::span<RequestResult> results) {
    PathCache paths(network);
    for (RequestResult& result : results) result.doubt = doubt_of(network, result, paths);
}

std::vector<std::string> doubts_of(const Network& network, std::span<const RequestResult> results) {
    std::vector<std::string> lines;
    std::map<std::string, std::size_t> by_kind;
    std::size_t left_out = 0;
    for (const RequestResult& result : results) {
        if (!result.doubt) continue;
        // The first word tells the kinds apart, so that many of one kind do not hide another.
        if (++by_kind[result.doubt->substr(0, result.doubt->find(' '))] > most_requests_named) {
            ++left_out;
            continue;
        }
        lines.push_back(fmt::format("request {} from {} to {} {}", result.id,
                                    name_of(network, result.request.initiator),
                                    name_of(network, result.request.responder), *result.doubt));
    }
    if (left_out > 0) {
        lines.push_back(
            fmt::format(R"(the column "doubt" of the requests has such a line for {} more)", grouped(left_out)));
    }
    if (std::optional<std::string> line = refusal_doubt(network, results)) lines.push_back(std::move(*line));
    return lines;
}

}  // namespace herald::repeater
