#pragma once

#include <optional>

#include "herald/models/qkd/hardware/pulses.h"
#include "herald/support/ziggurat.h"

namespace herald::qkd {

/// Models a pulsed laser, and all that happens to its photons up to the receiver's beam splitter.
///
/// Losses thin a Poisson stream into another. So only the photons that cross the fibre and that the better detector
/// would absorb are drawn, as points along the line of pulses. Points that fall within one pulse are its photons.
class LightSource {
  public:
    /// `session` and `exponential` must outlive the source.
    LightSource(const Session& session, Time stop_time, const Ziggurat& exponential, std::uint64_t seed);

    [[nodiscard]] const PulseClock& clock() const { return clock_; }

    /// Returns the state that the sender chose for a pulse. It is a keyed hash, so pulses that nobody asks about cost
    /// nothing.
    [[nodiscard]] Polarization prepared(std::uint64_t pulse) const {
        return static_cast<Polarization>(split(choices_, pulse) >> 62U);
    }

    /// Returns the next frame that has a photon, or nothing if that lies beyond the stop time.
    [[nodiscard]] std::optional<std::uint64_t> next_frame() const { return frame_; }

    /// Lists the photons of `next_frame`, which must exist, in the states in which they arrive. Then it moves on to the
    /// next frame that has a photon.
    void emit(PulseUnits& photons);

  private:
    /// The state of all the photons of a pulse as they enter the fibre.
    [[nodiscard]] Polarization launched(std::uint64_t pulse) const;
    /// Goes to the frame of a photon that lies `position` pulses after the start of `frame`.
    void move_to(std::uint64_t frame, double position);

    const Session* session_;
    const Ziggurat* exponential_;
    PulseClock clock_;
    Random random_;
    // Keys for what is drawn once for each pulse.
    std::uint64_t choices_;
    std::uint64_t phase_flips_;
    std::uint64_t interceptions_;
    double mean_gap_ = 0;   ///< In pulses.
    std::uint64_t frames_;  ///< Those that end before the stop time.
    std::optional<std::uint64_t> frame_;
    double position_ = 0;  ///< Of the next photon in its frame.
};

}  // namespace herald::qkd
