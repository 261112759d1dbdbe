#include "herald/models/qkd/hardware/light_source.h"

#include <cmath>

namespace herald::qkd {

LightSource::LightSource(const Session& session, Time stop_time, const Ziggurat& exponential, std::uint64_t seed)
    : session_(&session),
      exponential_(&exponential),
      clock_(session),
      random_(seed),
      choices_(random_.bits()),
      phase_flips_(random_.bits()),
      interceptions_(random_.bits()),
      frames_(clock_.frames_before(stop_time)) {
    const double photons = photons_per_pulse(session);
    if (photons < 1e-100) return;
    mean_gap_ = 1 / photons;
    move_to(0, exponential(random_) * mean_gap_);
}

Polarization LightSource::launched(std::uint64_t pulse) const {
    Polarization state = prepared(pulse);
    if (unit_interval(split(phase_flips_, pulse)) < session_->source.phase_error) state ^= state >> 1U;
    const std::uint64_t bits = split(interceptions_, pulse);
    const auto guess = static_cast<Polarization>(bits & 3U);
    // In the right basis she changes nothing. In the other, she finds a random bit.
    const bool disturbed = (unit_interval(bits) < session_->intercepted_share) & (guess >> 1U != state >> 1U);
    return disturbed ? guess : state;
}

void LightSource::emit(PulseUnits& photons) {
    const std::uint64_t frame = frame_.value_or(0);
    const std::uint64_t first = frame * clock_.frame_pulses();
    const auto end = static_cast<double>(clock_.frame_pulses());
    const bool untouched = session_->source.phase_error == 0 && session_->intercepted_share == 0;
    const double fidelity = session_->polarization_fidelity;
    PulseWriter writer(photons);
    Random random = random_;
    double position = position_;
    while (position < end) {
        const std::uint64_t pulse = first + static_cast<std::int64_t>(position);
        Polarization state = untouched ? prepared(pulse) : launched(pulse);
        if (fidelity < 1) {
            // An even mixture of the four states is the same as an even mixture of all.
            const std::uint64_t bits = random.bits();
            state = unit_interval(bits) < fidelity ? state : static_cast<Polarization>(bits & 3U);
        }
        writer.add(pulse, state);
        position += (*exponential_)(random)*mean_gap_;
    }
    random_ = random;
    move_to(frame + 1, position - end);
}

void LightSource::move_to(std::uint64_t frame, double position) {
    const auto length = static_cast<double>(clock_.frame_pulses());
    position_ = position < length ? position : std::fmod(position, length);
    const double skipped = std::round((position - position_) / length);
    frame_.reset();
    if (skipped < static_cast<double>(frames_ - frame)) frame_ = frame + static_cast<std::uint64_t>(skipped);
}

}  // namespace herald::qkd
