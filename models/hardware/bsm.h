#pragma once

#include <array>
#include <string>

#include <fmt/core.h>

#include "herald/models/hardware/detector.h"

namespace herald::hardware {

/// Kinds 0 and 1 belong to `Photon` and `Report`, so a family numbers its own messages from here on.
inline constexpr std::uint8_t first_family_kind = 2;

/// One time slot of a fibre, with or without light in it.
struct Photon {
    static constexpr std::uint8_t kind = 0;
    MemoryIndex memory;     ///< The sender's.
    std::uint32_t emitted;  ///< 1 if the memory sent light.
    std::uint32_t arrives;  ///< 1 if that light reaches the BSM.
};

/// What the detectors saw in one round.
struct Report {
    static constexpr std::uint8_t kind = 1;

    /// What really happened. It decides the state, and no protocol may act on it.
    enum Truth : std::uint8_t {
        false_click = 1,          ///< The clicks are not those of the photons that would entangle the memories.
        emitted_alike = 2,        ///< Both memories emitted, or neither.
        missed_in_dead_time = 4,  ///< The round has failed only because a detector was blind.
    };

    MemoryIndex memory;       ///< The receiver's.
    std::uint32_t round_low;  ///< The BSM's count of rounds, which names the qubits of a new pair.
    std::uint8_t round_high;
    std::array<std::uint8_t, 2> clicks;  ///< At each detector, counted up to 2.
    std::uint8_t truth;

    [[nodiscard]] std::uint64_t round() const { return std::uint64_t{round_high} << 32U | round_low; }
};

/// These give the line that the trace shows for a message.
inline std::string text_of(const Photon& photon) {
    const char* light = photon.arrives != 0 ? "arrives" : photon.emitted != 0 ? "lost" : "none";
    return fmt::format("photon from={} light={}", photon.memory, light);
}

inline std::string text_of(const Report& report) {
    return fmt::format("report memory={} clicks={},{}", report.memory, report.clicks[0], report.clicks[1]);
}

/// A Bell-state measurement device: a beam splitter and two detectors. It holds no quantum state. The photons bring
/// what it needs, and its report takes away what the state depends on.
class Bsm {
  public:
    explicit Bsm(const BsmSpec& spec)
        : detectors_{Detector(spec.detectors[0]), Detector(spec.detectors[1])},
          success_rate_(spec.success_rate),
          encoding_(spec.encoding) {}

    /// Measures the two photons of a round, which arrive together at `now`. The caller fills in the report's `memory`.
    [[gnu::always_inline]] Report measure(const std::array<Photon, 2>& photons, Time now, Random& random) {
        detectors_[0].catch_up(now, random);
        detectors_[1].catch_up(now, random);
        const bool genuine = encoding_ == Encoding::single_atom ? interfere_single_atom(photons, now, random)
                                                                : interfere_single_heralded(photons, now, random);
        const unsigned truth = (genuine ? 0 : Report::false_click) |
                               (photons[0].emitted == photons[1].emitted ? Report::emitted_alike : 0);
        ++rounds_;
        return {0,
                static_cast<std::uint32_t>(rounds_),
                static_cast<std::uint8_t>(rounds_ >> 32U),
                {detectors_[0].clicks_at(now), detectors_[1].clicks_at(now)},
                static_cast<std::uint8_t>(truth)};
    }

  private:
    /// Each returns whether the clicks, if any, come from the photons that entangle the memories.
    bool interfere_single_atom(const std::array<Photon, 2>& photons, Time now, Random& random) {
        // Half of one draw serves each photon: a bit for the beam splitter, and the rest for the detector.
        const auto meet = [&](const Photon& photon, std::uint32_t bits) {
            Detector& detector = detectors_[bits & 1U];
            return detector.detect(now, (photon.arrives != 0) & detector.absorbs(bits));
        };
        const std::uint64_t bits = random.bits();
        bool clicked = meet(photons[0], static_cast<std::uint32_t>(bits));
        clicked |= meet(photons[1], static_cast<std::uint32_t>(bits >> 32U));
        return clicked & (photons[0].emitted != photons[1].emitted);
    }

    bool interfere_single_heralded(const std::array<Photon, 2>& photons, Time now, Random& random) {
        if (photons[0].arrives == 0 || photons[1].arrives == 0 || !random.chance(success_rate_)) return false;
        bool both = true;
        for (Detector& detector : detectors_)
            both &= detector.detect(now, detector.absorbs(static_cast<std::uint32_t>(random.bits())));
        return both;
    }

    std::array<Detector, 2> detectors_;
    std::uint64_t rounds_ = 0;
    double success_rate_;
    Encoding encoding_;
};

/// Whether the clicks of a round are those that its protocol needs.
inline bool passes(Encoding encoding, const Report& report) {
    const auto [one, other] = report.clicks;
    return encoding == Encoding::single_atom ? one + other == 1 : one > 0 && other > 0;
}

}  // namespace herald::hardware
