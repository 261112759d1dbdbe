#include "herald/models/qkd/network.h"

#include <algorithm>
#include <cmath>

namespace herald::qkd {

double best_efficiency(const Session& session) {
    return std::max(session.detectors[0].efficiency, session.detectors[1].efficiency);
}

double photons_per_pulse(const Session& session) {
    return session.source.mean_photons * session.transmittance * best_efficiency(session);
}

double dark_chance(const Session& session) {
    return -std::expm1(-(session.detectors[0].dark_count + session.detectors[1].dark_count) / session.source.frequency);
}

double detection_rate(const Session& session) {
    double sum = 0;
    for (const DetectorSpec& detector : session.detectors) {
        const double photons = session.source.mean_photons * session.transmittance * detector.efficiency;
        const double rate = -std::expm1(-photons) * session.source.frequency / 2 + detector.dark_count;
        sum += rate / (1 + rate * detector.dead_time.seconds());
    }
    return std::min(sum, session.source.frequency);
}

}  // namespace herald::qkd
