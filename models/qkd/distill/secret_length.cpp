#include "herald/models/qkd/distill/secret_length.h"

#include <algorithm>
#include <cmath>

namespace herald::qkd {
namespace {

/// The detector's efficiency, times the share of the pulses that do not find it blind.
double live_efficiency(const Session& session, const DetectorSpec& detector) {
    const double lit = -std::expm1(-session.source.mean_photons * session.transmittance * detector.efficiency) / 2;
    const double dead = detector.dead_time.seconds();
    return detector.efficiency / (1 + lit * std::floor(dead * session.source.frequency) + detector.dark_count * dead);
}

/// The lower of two efficiencies over their mean.
double balance(double one, double other) { return 2 * std::min(one, other) / (one + other); }

}  // namespace

double binary_entropy(double p) { return p <= 0 || p >= 1 ? 0 : -p * std::log2(p) - (1 - p) * std::log2(1 - p); }

double private_share(const Session& session, double error_rate) {
    const double mean = session.source.mean_photons;
    const auto [worse, better] = std::minmax(session.detectors[0].efficiency, session.detectors[1].efficiency);
    const double efficiency = session.transmittance * (worse + better) / 2;
    const double lit = -std::expm1(-mean * efficiency);
    if (lit <= 0) return 0;

    const double dark = dark_chance(session);
    const double gain = lit + dark * (1 - lit);
    const double single_yield = efficiency + dark * (1 - efficiency);
    const double photon_error = std::max((error_rate * gain - dark * (1 - lit) / 2) / lit, 0.0);
    const double single_error = (photon_error * efficiency + dark * (1 - efficiency) / 2) / single_yield;
    // Unequal detectors bias the bits. Only the share of clicks that equal ones would have given counts.
    const double unbiased = std::min(balance(worse, better), balance(live_efficiency(session, session.detectors[0]),
                                                                     live_efficiency(session, session.detectors[1])));
    return unbiased * mean * std::exp(-mean) * single_yield / gain * (1 - binary_entropy(std::min(single_error, 0.5)));
}

std::uint32_t secret_length(const Session& session, std::uint32_t bits, std::uint32_t errors, std::uint32_t leaked) {
    const double length = bits * private_share(session, static_cast<double>(errors) / bits) - leaked;
    return static_cast<std::uint32_t>(std::max(length, 0.0));
}

bool is_promising(const Protocol& protocol, const Session& session, std::uint64_t sample_errors) {
    const double rate = static_cast<double>(sample_errors) / protocol.sample_size;
    return private_share(session, rate) > binary_entropy(rate);
}

double planning_rate(const Protocol& protocol, std::uint64_t sample_errors) {
    return static_cast<double>(sample_errors + 1) / (protocol.sample_size + 2);
}

}  // namespace herald::qkd
