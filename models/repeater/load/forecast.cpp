#include "herald/models/repeater/load/forecast.h"

#include <algorithm>
#include <bit>

#include "herald/models/repeater/network/estimate.h"

namespace herald::repeater {
namespace {

/// Each round of recurrence at least doubles the raw pairs behind a purified one, so no run gets further.
constexpr unsigned max_rounds = 40;

Time delay_between(const Network& network, const Arm& from, const Arm& to) {
    return network.classical.delay(from.router, to.router).value_or(picosecond);
}

/// Lets one half of a pair wait in a memory of `router`. Amplitude damping counts as the Pauli errors of its twirl.
void decay(PauliWeights& weights, const RouterSpec& router, double seconds) {
    hardware::MemorySpec memory = router.memory;
    if (const auto& times = memory.relaxation) {
        const double flips = 1 / (4 * times->t1);
        memory.error_rates[0] += flips;
        memory.error_rates[1] += flips;
        memory.error_rates[2] += 1 / (2 * times->t2) - flips;
    }
    // The pairs that have waited long are the ones that expire.
    const double waited = std::min(seconds, memory.lifetime.value_or(latest_time).seconds() / 4);
    hardware::decohere(weights, memory, Time{static_cast<std::int64_t>(waited * 1e12)});
}

class Forecaster {
  public:
    Forecaster(const Network& network, const Path& path, std::uint32_t memories, double target, Pairing pairing)
        : network_(network),
          plan_(network.purification),
          path_(path),
          memories_(memories),
          target_(target),
          pairing_(pairing),
          estimator_(network.formalism, plan_) {}

    Forecast run() {
        const Stage last = join(0, path_.links.size());
        result_.estimate = last.estimate.fidelity();
        result_.true_fidelity = last.truth.fidelity();
        result_.seconds = last.seconds;
        return result_;
    }

  private:
    /// The pairs between two routers of the path.
    struct Stage {
        Estimate estimate;
        Estimate truth;
        double seconds = 0;                         ///< Between two of them.
        std::array<std::size_t, 2> memories{1, 1};  ///< That it takes at each of the two routers to make one.
    };

    [[nodiscard]] const RouterSpec& router(std::size_t place) const { return network_.router(path_.routers[place]); }

    /// The router that swaps last is the one of the longest reach.
    Stage join(std::size_t first, std::size_t last) {
        Stage stage = last - first == 1 ? link(first) : swap(first, first + std::bit_floor(last - first - 1), last);
        // A protocol purifies nothing between its swaps.
        const bool purifies = !network_.protocol || last - first == 1 || last - first == path_.links.size();
        if (purifies && result_.reachable && !stage.estimate.meets(target_)) purify(stage, first, last);
        result_.memories = std::max({result_.memories, stage.memories[0], stage.memories[1]});
        return stage;
    }

    Stage link(std::size_t place) {
        const LinkSpec& spec = network_.links[path_.links[place]];
        const double seconds = attempt_means(network_, spec, path_.routers[place], memories_).seconds_for_pair();
        if (seconds > slowest_) {
            slowest_ = seconds;
            result_.slowest_link = path_.links[place];
        }
        Stage stage{{werner(spec.fidelity)}, {werner(spec.fidelity)}, seconds / memories_};
        const Time between_rounds = time_between_rounds(network_, spec);
        for (const Arm& arm : spec.arms) {
            const Time held = arm.photon_delay + between_rounds + arm.report_delay;
            estimator_.wait(stage.estimate, network_.router(arm.router), held);
            decay(stage.truth.weights, network_.router(arm.router), held.seconds());
        }
        return stage;
    }

    Stage swap(std::size_t first, std::size_t swapper, std::size_t last) {
        const Stage before = join(first, swapper);
        const Stage after = join(swapper, last);
        Stage stage{estimator_.swap(before.estimate, after.estimate, router(swapper)),
                    exact_.swap(before.truth, after.truth, router(swapper)),
                    std::max(before.seconds, after.seconds) / router(swapper).swap_success,
                    {before.memories[0], after.memories[1]}};
        // One of the two pairs waits for the other.
        const double waited = std::max(before.seconds, after.seconds);
        decay(stage.truth.weights, router(swapper), waited);
        for (const std::size_t end : {first, last}) decay(stage.truth.weights, router(end), waited / 2);
        return stage;
    }

    void purify(Stage& stage, std::size_t first, std::size_t last) {
        const RouterSpec& a = router(first);
        const RouterSpec& b = router(last);
        // Too few memories for two rounds at once leave only pumping. For wider circuits, recurrence is its bound.
        const bool pumps = pairing_ == Pairing::any && memories_ < 2 * plan_.memories() && plan_.memories() == 2;
        const Stage raw = stage;
        const auto after_round = [&](const Estimator& rules, const Estimate& pair, const Estimate& fresh) {
            if (!pumps) return rules.round(plan_, pair.weights, a, b);
            const PurificationPlan::Step& step = plan_.steps().front();
            const auto input = [&](const Estimate& each) {
                return step.twirls ? werner(each.fidelity()) : each.weights;
            };
            return rules.purify(step, std::array{input(fresh), input(pair)}, a, b);
        };
        for (unsigned rounds = 0; !stage.estimate.meets(target_); ++rounds) {
            if (rounds == max_rounds) {
                result_.reachable = false;
                result_.stuck_at = raw.estimate.fidelity();
                result_.stuck_after_swap = last - first > 1;
                return;
            }
            for (const RouterSpec* end : {&a, &b}) decay(stage.truth.weights, *end, (pumps ? raw : stage).seconds / 2);
            stage.estimate.weights = after_round(estimator_, stage.estimate, raw.estimate);
            stage.truth.weights = after_round(exact_, stage.truth, raw.truth);
            stage.seconds += pairing_ == Pairing::any ? raw.seconds : stage.seconds;
            if (rounds > 0 && pairing_ == Pairing::any) continue;
            for (std::size_t& each : stage.memories) each += plan_.memories() - 1;
        }
    }

    const Network& network_;
    const PurificationPlan& plan_;
    const Path& path_;
    std::uint32_t memories_;
    double target_;
    Pairing pairing_;
    Estimator estimator_;
    Estimator exact_{qsm::Formalism::bell_diagonal};
    double slowest_ = -1;
    Forecast result_;
};

}  // namespace

AttemptMeans attempt_means(const Network& network, const LinkSpec& link, NodeId asker, double memories) {
    const auto& [lead, follow] = link.arms;
    AttemptMeans attempts;
    attempts.asker_leads = lead.router == asker;
    attempts.round_trip = (delay_between(network, lead, follow) + delay_between(network, follow, lead)).seconds();
    attempts.lifetime = latest_time.seconds();
    double least_round = memories * link.slot.seconds();
    std::array<double, 2>& seen = attempts.detected;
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
    attempts.paced_by_hardware = least_round >= pairing + round;
    return attempts;
}

Time time_between_rounds(const Network& network, const LinkSpec& link) {
    if (link.encoding != Encoding::single_atom) return Time{0};
    const auto& [lead, follow] = link.arms;
    const Time proposed = std::max(lead.report_delay + delay_between(network, lead, follow), follow.report_delay);
    const Time flight = std::max(delay_between(network, follow, lead) + lead.photon_delay, follow.photon_delay);
    return std::max(
        {proposed + flight, network.router(lead.router).memory.rest, network.router(follow.router).memory.rest});
}

Forecast forecast_of(const Network& network, const Path& path, std::uint32_t memories, double target, Pairing pairing) {
    return Forecaster(network, path, memories, target, pairing).run();
}

}  // namespace herald::repeater
