#pragma once

#include <deque>

#include "herald/models/qkd/hardware/light_source.h"
#include "herald/models/qkd/hardware/polarization_detector.h"
#include "herald/models/qkd/protocols/environment.h"

/// BB84 up to sifting. After each frame the receiver says which pulses clicked and in which basis it measured them, and
/// the sender answers which of the bases were its own. A frame without a photon or a dark count costs nothing.
namespace herald::qkd {

/// The sender's side of a session up to sifting. It owns the light source.
class SiftingSender {
  public:
    /// Starts the session, by scheduling its first frame that has a photon.
    SiftingSender(Environment& environment, Context& context, std::uint32_t session);

    /// Nothing that happens during a frame can change its photons. So they are all drawn and sent as it starts, to
    /// arrive when it has ended at the receiver. That takes longer than a frame, however short the fibre is.
    void send_frame(Context& context);

    /// Answers a report, and appends the bits that it keeps to `sifted`.
    void sift(Context& context, std::span<const std::uint16_t> detections, Bits& sifted);

  private:
    void await_frame(Context& context) const;

    Environment* environment_;
    std::uint32_t session_;
    ClassicalLink link_;
    SessionCounts* counts_;
    LightSource source_;
};

/// The receiver's side of a session up to sifting. It owns the detectors.
class SiftingReceiver {
  public:
    /// Starts the session, by scheduling the end of its first frame that has a dark count.
    SiftingReceiver(Environment& environment, Context& context, std::uint32_t session);

    /// Detects the photons of a frame that has just ended, and reports the clicks to the sender.
    void receive_frame(Context& context, std::uint64_t frame, std::span<const std::uint16_t> photons);
    /// Reports on the frame that has just ended, if no photons have come to prompt that.
    void end_frame(Context& context);

    /// Takes the answer to the oldest report, and appends the bits that it keeps to `sifted`.
    void sift(Time now, std::span<const MatchWord> matches, Bits& sifted);

  private:
    void report(Context& context, std::uint64_t frame);
    void await_darks(Context& context);
    void await_end(Context& context, std::uint64_t frame) const;

    Environment* environment_;
    std::uint32_t session_;
    ClassicalLink link_;
    SessionCounts* counts_;
    PolarizationDetector detector_;
    std::uint64_t reported_ = 0;               ///< The number of frames that are done with.
    std::optional<std::uint64_t> dark_frame_;  ///< The last that was awaited for a dark count.
    std::deque<Readings> unanswered_;
};

}  // namespace herald::qkd
