#include "herald/models/qkd/hardware/polarization_detector.h"

#include <algorithm>
#include <cmath>

namespace herald::qkd {

PolarizationDetector::PolarizationDetector(const Session& session, std::uint64_t seed)
    : session_(&session),
      clock_(session),
      random_(seed),
      bases_(random_.bits()),
      resolves_(clock_.resolves(std::max(session.detectors[0].resolution, session.detectors[1].resolution))) {
    for (const std::uint32_t bit : {0U, 1U}) {
        if (const double efficiency = session.detectors[bit].efficiency; efficiency > 0) {
            detectors_[bit].absorption = static_cast<std::uint64_t>(efficiency / best_efficiency(session) * 0x1p63);
        }
        detectors_[bit].dead_time = session.detectors[bit].dead_time;
        if (session.detectors[bit].dark_count > 0) draw_dark(bit, Time{0});
    }
}

std::int64_t PolarizationDetector::pulse_at(std::uint32_t bit, Time time) const {
    const std::int64_t resolution = session_->detectors[bit].resolution.ps;
    // Ties go down here and up in `nearest`. If both went up, a resolution of one period could miss every pulse.
    const Time stamp{(time.ps + (resolution - 1) / 2) / resolution * resolution};
    return clock_.nearest(stamp - session_->photon_delay);
}

[[gnu::always_inline]] inline void PolarizationDetector::click(std::uint32_t bit, Time time, std::int64_t pulse,
                                                               std::uint32_t basis) {
    Detector& detector = detectors_[bit];
    detector.blind_until = time + detector.dead_time;
    if (pulse <= detector.last_pulse) return;
    detector.last_pulse = pulse;
    const std::uint64_t entry = static_cast<std::uint64_t>(pulse) << 2U | basis << 1U | bit;
    if (clicks_.empty() || clicks_.back() < entry) [[likely]] {
        clicks_.push_back(entry);
    } else {
        clicks_.insert(std::ranges::upper_bound(clicks_, entry), entry);
    }
}

void PolarizationDetector::click(std::uint32_t bit, Time time) {
    const std::int64_t pulse = pulse_at(bit, time);
    click(bit, time, pulse, basis_of(pulse));
}

void PolarizationDetector::detect(std::span<const std::uint16_t> photons) {
    for_each_pulse(photons, [this](std::uint64_t pulse, Polarization state) {
        const Time time = clock_.time_of(pulse) + session_->photon_delay;
        if (next_dark_ < time) [[unlikely]] {
            count_darks_before(time);
        }
        const std::uint64_t bits = random_.bits();
        const std::uint32_t basis = basis_of(pulse);
        const std::uint32_t other_basis = basis ^ state >> 1U;
        const auto bit = static_cast<std::uint32_t>((state ^ (other_basis & bits)) & 1U);
        if (bits >> 1U >= detectors_[bit].absorption || time <= detectors_[bit].blind_until) return;
        if (!resolves_) return click(bit, time);
        click(bit, time, static_cast<std::int64_t>(pulse), basis);
    });
}

void PolarizationDetector::count_darks_before(Time time) {
    while (next_dark_ < time) {
        const Time dark = next_dark_;
        const std::uint32_t bit = detectors_[0].next_dark == dark ? 0 : 1;
        if (dark > detectors_[bit].blind_until) click(bit, dark);
        // The detector is blind now in either case, and dark counts have no memory.
        draw_dark(bit, detectors_[bit].blind_until);
    }
}

void PolarizationDetector::draw_dark(std::uint32_t bit, Time after) {
    const double gap = random_.exponential() * static_cast<double>(second.ps) / session_->detectors[bit].dark_count;
    detectors_[bit].next_dark =
        gap < static_cast<double>(latest_time.ps) ? after + Time{static_cast<std::int64_t>(gap) + 1} : never;
    next_dark_ = std::min(detectors_[0].next_dark, detectors_[1].next_dark);
}

Readings PolarizationDetector::read_out(std::uint64_t frame, PulseUnits& pulses) {
    const Time end = end_of(frame);
    count_darks_before(end);
    const std::int64_t open = resolves_ ? static_cast<std::int64_t>((frame + 1) * clock_.frame_pulses())
                                        : std::max(std::min(pulse_at(0, end), pulse_at(1, end)), std::int64_t{0});
    const auto last = std::ranges::lower_bound(clicks_, static_cast<std::uint64_t>(open) << 2U);

    PulseWriter writer(pulses);
    Words bits(words_for(last - clicks_.begin()));
    std::uint64_t word = 0;
    std::size_t count = 0;
    for (auto next = clicks_.begin(); next != last; ++count) {
        std::uint64_t entry = *next++;
        if (next != last && *next >> 1U == entry >> 1U) [[unlikely]] {
            entry |= random_.bits() & 1U;
            ++next;
        }
        writer.add(entry >> 2U, entry & 2U);
        word = (count % 64 == 0 ? 0 : word) | (entry & 1U) << (count % 64);
        bits[count / 64] = word;
    }
    Readings readings{Bits(count, std::move(bits)), static_cast<std::uint64_t>(last - clicks_.begin()) - count};
    clicks_.erase(clicks_.begin(), last);
    return readings;
}

std::optional<std::uint64_t> PolarizationDetector::dark_frame(Time time) const {
    if (next_dark_ >= time) return std::nullopt;
    const std::int64_t pulse = clock_.nearest(next_dark_ - session_->photon_delay);
    return static_cast<std::uint64_t>(std::max(pulse, std::int64_t{0})) / clock_.frame_pulses();
}

}  // namespace herald::qkd
