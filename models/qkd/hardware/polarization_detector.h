#pragma once

#include <array>
#include <optional>

#include "herald/models/qkd/distill/bits.h"
#include "herald/models/qkd/hardware/pulses.h"
#include "herald/support/random.h"

namespace herald::qkd {

/// The bits of the pulses in one report.
struct Readings {
    Bits bits;
    std::uint64_t double_clicks = 0;
};

/// A beam splitter whose basis is drawn anew for each pulse, two detectors, and the clock that tells from the time of
/// a click which pulse it belongs to.
class PolarizationDetector {
  public:
    /// `session` must outlive the detector.
    PolarizationDetector(const Session& session, std::uint64_t seed);

    /// When the last pulse of a frame has had its slot at the receiver.
    [[nodiscard]] Time end_of(std::uint64_t frame) const { return clock_.start_of(frame + 1) + session_->photon_delay; }
    /// The number of frames that end there before `time`.
    [[nodiscard]] std::uint64_t frames_before(Time time) const {
        return clock_.frames_before(time - session_->photon_delay);
    }

    /// Takes the photons of a frame, as `LightSource` has drawn them.
    void detect(std::span<const std::uint16_t> photons);

    /// Lists, with their bases, the pulses that have clicked and that no click after `frame` can be put down to.
    /// Their bits are returned, and are not in the list. A pulse with clicks in both detectors gets a random bit.
    Readings read_out(std::uint64_t frame, PulseUnits& pulses);

    /// Whether clicks are left for a later `read_out`.
    [[nodiscard]] bool holds_clicks() const { return !clicks_.empty(); }
    /// The frame of the next dark count, if that comes before `time`.
    [[nodiscard]] std::optional<std::uint64_t> dark_frame(Time time) const;

  private:
    struct Detector {
        std::uint64_t absorption = 0;  ///< Its efficiency over the better one's, in units of 2^-63.
        Time dead_time;
        Time blind_until{-1};
        Time next_dark = never;
        std::int64_t last_pulse = -1;
    };

    [[nodiscard]] std::uint32_t basis_of(std::uint64_t pulse) const {
        return static_cast<std::uint32_t>(split(bases_, pulse) >> 63U);
    }
    /// The pulse that a click of a detector at `time` is put down to.
    [[nodiscard]] std::int64_t pulse_at(std::uint32_t bit, Time time) const;
    /// Notes a click that is put down to `pulse`, for which the splitter stood at `basis`.
    void click(std::uint32_t bit, Time time, std::int64_t pulse, std::uint32_t basis);
    void click(std::uint32_t bit, Time time);
    void count_darks_before(Time time);
    void draw_dark(std::uint32_t bit, Time after);

    const Session* session_;
    PulseClock clock_;
    Random random_;
    std::uint64_t bases_;  ///< The key from which each pulse's basis follows.
    bool resolves_;        ///< Whether a photon's click is always put down to its own pulse.
    std::array<Detector, 2> detectors_;
    Time next_dark_ = never;
    std::vector<std::uint64_t> clicks_;  ///< The pulse, its basis and the bit, in rising order and with none twice.
};

}  // namespace herald::qkd
