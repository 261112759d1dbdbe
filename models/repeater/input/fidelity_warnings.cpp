#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/input/warnings.h"
#include "herald/models/repeater/load/forecast.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace {

/// What a request asks of a path.
struct PairTarget {
    const Path& path;
    std::uint32_t memories;
    double target;

    [[nodiscard]] Forecast forecast(const Network& network, Pairing pairing) const {
        return forecast_of(network, path, memories, target, pairing);
    }
    [[nodiscard]] bool met_by(const Forecast& forecast) const {
        return forecast.reachable && forecast.memories <= memories;
    }
};

/// Says why no pair reaches the target, given a `forecast` that does not meet it.
std::string describe_shortfall(const PairTarget& wanted, const Forecast& forecast, const WarningContext& context) {
    const Network& network = context.network;
    const std::string protocol = in_quotes(context.top[key::purification].text().value_or(""));
    if (forecast.reachable) {
        const bool any_serves =
            network.pairing == Pairing::equal && wanted.met_by(wanted.forecast(network, Pairing::any));
        return fmt::format("to reach its fidelity, {} needs {}a memo_size of at least {}", protocol,
                           any_serves ? R"("purification_pairing": "any", or )" : "", forecast.memories);
    }
    if (network.pairing == Pairing::any) {
        const PairTarget roomy{wanted.path, static_cast<std::uint32_t>(2 * network.purification.memories()),
                               wanted.target};
        if (const Forecast recurrence = roomy.forecast(network, Pairing::any); recurrence.reachable) {
            return fmt::format("pumping does not reach its fidelity, so {} needs a memo_size of at least {}", protocol,
                               std::max<std::size_t>(roomy.memories, recurrence.memories));
        }
    }
    if (wanted.target == 1) return "purification never reaches a fidelity of 1";
    return fmt::format("{} does not reach its fidelity from the {:.4g} that {}", protocol, forecast.stuck_at,
                       forecast.stuck_after_swap ? "a swap leaves; see swapping_degradation and the links' fidelity"
                                                 : "a link gives; see the memories' fidelity");
}

void warn_of_low_rate(Json entry, const FixedRequest& request, const Forecast& forecast,
                      const WarningContext& context) {
    const Network& network = context.network;
    const double lasts = (request.end_time - request.start_time).seconds();
    if (forecast.seconds < 10 * lasts) return;
    context.findings.warnings.fold(entry, "low rate", [&] {
        if (!std::isfinite(forecast.seconds))
            return std::string("will deliver nothing: swapping_success_prob is too low");
        const LinkSpec& link = network.links[forecast.slowest_link];
        const AttemptMeans attempts = attempt_means(network, link, link.arms[0].router, request.memories);
        const double link_pairs = forecast.seconds * request.memories / attempts.seconds_for_pair();
        return fmt::format(
            "will probably deliver nothing: it lasts {}, and a pair takes {} or more. Between {} an attempt "
            "succeeds with a chance of {:.2g}{}",
            rough_time(lasts), rough_time(forecast.seconds), context.ends_of(forecast.slowest_link),
            attempts.detected[0] * attempts.detected[1] == 0 ? 0 : attempts.success,
            link_pairs < 1.5
                ? ""
                : fmt::format(", and purification and failed swaps use {:.2g} such pairs for one", link_pairs));
    });
}

/// Names the noise along `path` that estimates leave out.
std::string unestimated_noise(const Network& network, const Path& path) {
    std::string keys;
    const auto add = [&](std::string_view name, const auto& acts) {
        const auto acts_at = [&](NodeId router) { return acts(network.router(router)); };
        if (std::ranges::any_of(path.routers, acts_at)) keys.append(keys.empty() ? "" : ", ").append(name);
    };
    add("gate_fidelity", [](const RouterSpec& router) { return router.gate_fidelity < 1; });
    add("measurement_fidelity", [](const RouterSpec& router) { return router.measurement_fidelity < 1; });
    add("the memories' decay (t1, t2, decoherence_errors)",
        [](const RouterSpec& router) { return router.memory.decoheres(); });
    return keys;
}

void warn_of_missed_target(Json entry, const FixedRequest& request, const Forecast& forecast,
                           const WarningContext& context) {
    constexpr double margin = 0.002;
    if (context.network.formalism == qsm::Formalism::bell_diagonal ||
        forecast.true_fidelity > request.fidelity - margin)
        return;
    const std::string noise = unestimated_noise(context.network, request.path);
    if (noise.empty()) return;
    context.findings.warnings.fold(entry, "missed target", [&] {
        return fmt::format(
            "will miss its fidelity of {:g}: pairs are delivered on an estimate of {:.3f}, but their true "
            "fidelity will be about {:.3f} or less. Under this formalism the estimate leaves out {}",
            request.fidelity, forecast.estimate, forecast.true_fidelity, noise);
    });
}

void warn_of_request(Json entry, const FixedRequest& request, const WarningContext& context) {
    const PairTarget wanted{request.path, request.memories, request.fidelity};
    const Forecast forecast = wanted.forecast(context.network, context.network.pairing);
    if (!wanted.met_by(forecast)) {
        return context.findings.warnings.fold(entry, forecast.reachable ? "too few to purify" : "unreachable", [&] {
            return "will deliver nothing: " + describe_shortfall(wanted, forecast, context);
        });
    }
    warn_of_low_rate(entry, request, forecast, context);
    warn_of_missed_target(entry, request, forecast, context);
}

/// Random requests may well ask for more than they get. The warning is for when the easiest on the best link does.
void warn_of_sources(const WarningContext& context) {
    const Network& network = context.network;
    if (network.random_requests.empty() || network.links.empty()) return;
    const auto best = std::ranges::max_element(network.links, {}, &LinkSpec::fidelity);
    const Path path{{best->arms[0].router, best->arms[1].router},
                    {static_cast<std::uint32_t>(best - network.links.begin())}};
    const Json purification = context.top[key::purification].json();
    for (std::size_t index = 0; index < network.random_requests.size(); ++index) {
        const RandomRequests& source = network.random_requests[index];
        const PairTarget easiest{path, source.memories.high, source.fidelity.low};
        if (const Forecast forecast = easiest.forecast(network, network.pairing); !easiest.met_by(forecast)) {
            context.findings.warnings.fold(context.source_entries[index], "unreachable at random", [&] {
                return "will deliver nothing, even for the easiest request: " +
                       describe_shortfall(easiest, forecast, context);
            });
        } else if (purification && source.memories.low < network.purification.memories()) {
            context.findings.warnings.fold(purification,
                                           fmt::format("needs {} memories, so random requests with a smaller "
                                                       "memo_size deliver only pairs that need no purification",
                                                       network.purification.memories()));
        }
    }
}

/// The default is worth a warning where it is the largest noise, as the user has then taken care to lower the rest.
void warn_of_default_swap_noise(const LinkUse& use, const WarningContext& context) {
    const LinkSpec& link = context.network.links[use.link];
    const bool at_initiator = use.path != nullptr && use.asker == use.path->routers.front();
    if (!use.swapped || at_initiator) return;
    const double degradation = context.network.router(use.asker).swap_degradation;
    if (degradation >= link.fidelity) return;
    if (context.nodes.template_of(use.asker).inside(key::swapping)[key::swap_degradation].json()) return;
    context.findings.warnings.fold(use.entry, "default swap noise", [&] {
        return fmt::format(
            "a default swapping_degradation of {:g} acts on each swap, which is more noise than a fresh pair "
            "has; under bell_diagonal the default is 1. Set defaults.EntanglementSwapping.swapping_degradation",
            degradation);
    });
}

/// SeQUeNCe's scenarios rely on this, so it is only a note, and only where the decay would show.
void note_expiry_without_decay(const LinkUse& use, const WarningContext& context) {
    const LinkSpec& link = context.network.links[use.link];
    for (const Arm& arm : link.arms) {
        const hardware::MemorySpec& memory = context.network.router(arm.router).memory;
        if (!memory.lifetime || memory.decoheres()) continue;
        const AttemptMeans attempts = attempt_means(context.network, link, use.asker, use.memories);
        const double waits = use.swapped ? attempts.seconds_for_pair() / use.memories : 0;
        const double held = std::min(attempts.seconds + waits, memory.lifetime->seconds());
        if (held < 0.05 * memory.lifetime->seconds()) continue;
        const Field coherence = context.nodes.template_of(arm.router).inside(key::memory_array)[key::coherence_time];
        if (held < 0.05 * coherence.number().value_or(unbounded)) continue;
        context.findings.notes.add(coherence.json(),
                                   "under this formalism it only makes memories expire, and until then their qubits do "
                                   "not decay; for decay as "
                                   "under bell_diagonal, add \"decoherence_errors\": [0.333, 0.333, 0.333]");
    }
}

}  // namespace

void warn_of_fidelities(const WarningContext& context) {
    const Network& network = context.network;
    for (std::size_t index = 0; index < network.requests.size(); ++index) {
        const FixedRequest& request = network.requests[index];
        if (!request.path.links.empty()) warn_of_request(context.request_entries[index], request, context);
    }
    warn_of_sources(context);
    if (network.formalism == qsm::Formalism::bell_diagonal) return;
    context.for_each_use([&](const LinkUse& use) {
        warn_of_default_swap_noise(use, context);
        note_expiry_without_decay(use, context);
    });
}

}  // namespace herald::repeater
