#include "herald/models/switch/prediction.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "herald/models/switch/queueing/experiment.h"
#include "herald/models/switch/queueing/simulator.h"
#include "herald/models/switch/queueing/stability.h"

namespace herald::egs {
namespace {

struct Odds {
    double success = 0;  ///< Of an attempt.
    double rounds = 1;   ///< In an attempt, on average.
    /// Roughly by what share `success` is off, for each dark count that a gate holds on average.
    double dark_sensitivity = 0;
};

/// The time in which a click counts for a round.
Time gate_of(const hardware::DetectorSpec& detector) { return {detector.resolution.ps / 2 + 1}; }

/// The chance that both detectors click under `single_heralded`, from photons or from dark counts. `reach` has the
/// chance of each photon to arrive.
double single_heralded_success(const hardware::BsmSpec& bsm, const std::array<double, 2>& reach) {
    const auto clicks = [&](std::size_t index, double by_light) {
        const hardware::DetectorSpec& detector = bsm.detectors[index];
        return by_light - (1 - by_light) * std::expm1(-detector.dark_count * gate_of(detector).seconds());
    };
    const auto from_either = [&](double at_first, double at_other) {
        return (clicks(0, at_first) * clicks(1, 0) + clicks(0, 0) * clicks(1, at_other)) / 2;
    };
    const double e0 = bsm.detectors[0].efficiency;
    const double e1 = bsm.detectors[1].efficiency;
    const double parted = bsm.success_rate * reach[0] * reach[1];
    const double together = reach[0] * reach[1] - parted;
    const double lone = reach[0] * (1 - reach[1]) + reach[1] * (1 - reach[0]);
    const double none = (1 - reach[0]) * (1 - reach[1]);
    return parted * clicks(0, e0) * clicks(1, e1) + together * from_either(e0 * (2 - e0), e1 * (2 - e1)) +
           lone * from_either(e0, e1) + none * from_either(0, 0);
}

Odds odds_of(const Star& star, std::uint32_t flow) {
    std::array<double, 2> reach{};
    for (std::size_t side = 0; side < 2; ++side) {
        const NodeId end = star.flows[flow].ends[side];
        reach[side] = star.end_node(end).memory.efficiency * star.end_node(end).arm.transmittance;
    }
    if (star.bsm.encoding == hardware::Encoding::single_heralded) return {single_heralded_success(star.bsm, reach)};

    const double e0 = star.bsm.detectors[0].efficiency;
    const double e1 = star.bsm.detectors[1].efficiency;
    const double a = reach[0] * (e0 + e1) / 2;
    const double b = reach[1] * (e0 + e1) / 2;
    // Two photons make one click if one is lost, or both go to one detector.
    const double one_click_of_two = a + b - a * b - reach[0] * reach[1] * e0 * e1 / 2;
    return {a * b / 2, 1 + (a + b + one_click_of_two) / 4, 8 / std::min(a, b)};
}

template <class Delay>
double slower_end_s(const Star& star, std::uint32_t flow, const Delay& delay) {
    const std::array<NodeId, 2>& ends = star.flows[flow].ends;
    return std::max(delay(star.end_node(ends[0])), delay(star.end_node(ends[1]))).seconds();
}

/// A sampling waits for all its answers, so this is the mean of the longest of `choices` random round trips.
double sampling_time(std::vector<double> trips, std::uint32_t choices) {
    std::ranges::sort(trips);
    double time = 0;
    double shorter = 0;
    for (std::size_t index = 0; index < trips.size(); ++index) {
        const double all_shorter = std::pow(static_cast<double>(index) / static_cast<double>(trips.size()), choices);
        time += (trips[index] - shorter) * (1 - all_shorter);
        shorter = trips[index];
    }
    return time;
}

struct OutOfEffort {};

SteadyMean simulate_queues(const QueueSystem& system, Time duration) {
    const double wanted = std::clamp(10 * system.arrival_rate() * duration.seconds(), 1e3, 2e7);
    Experiment experiment{static_cast<std::uint64_t>(wanted), static_cast<std::uint64_t>(wanted / 10)};
    // Each call stands for 2^20 events, or for the end of a batch.
    std::size_t calls = std::tuple_size_v<Batches> + 1 + 200 / (system.policy.choices + 2);
    experiment.progress = [&](std::uint64_t /*arrivals*/) {
        if (calls-- == 0) throw OutOfEffort();
    };
    try {
        return measure(system, experiment).response;
    } catch (const OutOfEffort&) {
        return {};
    }
}

}  // namespace

double expected_service_s(const Star& star, std::uint32_t flow) {
    const Odds odds = odds_of(star, flow);
    const double to_first_round =
        slower_end_s(star, flow, [](const EndNodeSpec& spec) { return spec.arm.report_delay + spec.arm.photon_delay; });
    return to_first_round + (odds.rounds / std::max(odds.success, 1e-30) - 1) * star.flows[flow].period.seconds();
}

bool service_is_predictable(const Star& star, std::uint32_t flow) {
    const Odds odds = odds_of(star, flow);
    return odds.success > 0 && std::ranges::all_of(star.bsm.detectors, [&](const hardware::DetectorSpec& detector) {
               const Time gate = gate_of(detector);
               const double spoilt = gate.seconds() * odds.dark_sensitivity + 2 * detector.dead_time.seconds();
               return std::max(detector.dead_time, gate) < star.flows[flow].period &&
                      detector.dark_count * spoilt < 0.01;
           });
}

QueueSystem as_queues(const Star& star, Signalling signalling) {
    QueueSystem system{star.policy, star.analysers, {}};
    std::vector<double> trips(star.flows.size());
    for (std::uint32_t index = 0; index < star.flows.size(); ++index) {
        const auto round_trip = [](const EndNodeSpec& spec) { return spec.arm.report_delay + spec.uplink; };
        if (signalling == Signalling::timed) trips[index] = slower_end_s(star, index, round_trip);
    }
    // Under JSQ nothing is sampled, and a back-off follows the claim of one flow.
    const bool samples = star.policy.discipline == Discipline::slq;
    const double asking = sampling_time(trips, samples ? star.policy.choices : 1);
    for (std::uint32_t index = 0; index < star.flows.size(); ++index) {
        const Flow& flow = star.flows[index];
        const double held = expected_service_s(star, index) + trips[index] + (samples ? asking : 0);
        system.flows.push_back({flow.rate, 1 / held});
        system.ends.push_back({index_of(flow.ends[0]), index_of(flow.ends[1])});
    }
    system.policy.backoff_rate = 1 / (1 / star.policy.backoff_rate + asking);
    for (const EndNodeSpec& spec : star.end_nodes) system.qubits.push_back(spec.qubits);
    return system;
}

double expected_events(const Star& star) {
    const QueueSystem system = as_queues(star, Signalling::timed);
    const double load = system.load();
    double rounds = 0;
    for (std::uint32_t flow = 0; flow < star.flows.size(); ++flow) {
        rounds += star.flows[flow].rate * expected_service_s(star, flow) / star.flows[flow].period.seconds();
    }
    const double idle = star.policy.discipline == Discipline::slq ? std::max(1 - load, 0.0) * star.analysers : 0;
    const double samplings = idle * system.policy.backoff_rate + system.arrival_rate();
    return 4 * (rounds / std::max(load, 1.0) + samplings * star.policy.choices);
}

Prediction predict(const Star& star) {
    for (std::uint32_t flow = 0; flow < star.flows.size(); ++flow) {
        if (!service_is_predictable(star, flow))
            return {{}, {}, "the service time has no closed form for this hardware"};
    }
    const QueueSystem system = as_queues(star, Signalling::instant);
    if (bottleneck_of(system).unstable()) return {{}, {}, "the system is unstable"};

    MeanField limit = mean_field_of(system);
    Prediction prediction{{}, std::move(limit.point), limit.why_not};
    if (Simulator::has_room_for(system)) prediction.simulated = simulate_queues(system, star.stop);
    if (!prediction.simulated.settled()) {
        prediction.simulated = {};
        prediction.note = "the queueing model did not settle in a short run";
    }
    return prediction;
}

}  // namespace herald::egs
