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
          encoding_(spec.encoding),
          has_dark_counts_(spec.detectors[0].dark_count + spec.detectors[1].dark_count > 0) {}

    /// Measures the two photons of a round, which arrive together at `now`. The caller fills in the report's `memory`.
    [[gnu::always_inline]] Report measure(const std::array<Photon, 2>& photons, Time now, Random& random) {
        detectors_[0].catch_up(now, random);
        detectors_[1].catch_up(now, random);
        const Detection seen = encoding_ == Encoding::single_atom ? interfere_single_atom(photons, now, random)
                                                                  : interfere_single_heralded(photons, now, random);
        const unsigned truth = unsigned{!seen.genuine} * Report::false_click |
                               unsigned{photons[0].emitted == photons[1].emitted} * Report::emitted_alike |
                               unsigned{seen.missed} * Report::missed_in_dead_time;
        ++rounds_;
        return {0, static_cast<std::uint32_t>(rounds_), static_cast<std::uint8_t>(rounds_ >> 32U), seen.clicks,
                static_cast<std::uint8_t>(truth)};
    }

  private:
    struct Detection {
        std::array<std::uint8_t, 2> clicks;
        bool genuine;  ///< Whether the clicks come from the photons that entangle the memories.
        bool missed;   ///< Whether the round fails, and would pass if the absorbed photons had all clicked.
    };

    [[nodiscard]] std::array<std::uint8_t, 2> clicks_at(Time now) const {
        return {detectors_[0].clicks_at(now), detectors_[1].clicks_at(now)};
    }

    /// A round in which both memories have emitted is never `missed`, since it could not have led to a genuine pair.
    [[gnu::always_inline]] Detection interfere_single_atom(const std::array<Photon, 2>& photons, Time now,
                                                           Random& random) {
        bool absorbed = false;
        // Half of one draw serves each photon: a bit for the beam splitter, and the rest for the detector.
        const auto meet = [&](const Photon& photon, std::uint32_t bits) {
            Detector& detector = detectors_[bits & 1U];
            const bool absorbs = (photon.arrives != 0) & detector.absorbs(bits);
            absorbed |= absorbs;
            return detector.detect(now, absorbs);
        };
        const std::uint64_t bits = random.bits();
        bool clicked = meet(photons[0], static_cast<std::uint32_t>(bits));
        clicked |= meet(photons[1], static_cast<std::uint32_t>(bits >> 32U));
        const bool one_emitted = photons[0].emitted != photons[1].emitted;
        const std::array<std::uint8_t, 2> clicks = clicks_at(now);
        const bool genuine = clicked & one_emitted;
        const bool missed = absorbed & one_emitted & ((clicks[0] | clicks[1]) == 0);
        return {clicks, genuine, missed};
    }

    /// A lone photon, or two that do not part, go to one detector, and herald if the other has a dark count. Without
    /// dark counts they are left out, as in SeQUeNCe, and so cause no dead time.
    Detection interfere_single_heralded(const std::array<Photon, 2>& photons, Time now, Random& random) {
        const std::uint32_t arrived = photons[0].arrives + photons[1].arrives;
        std::array<bool, 2> absorbed{};
        if (arrived == 2 && random.chance(success_rate_)) {
            absorbed = {detectors_[0].absorbs(static_cast<std::uint32_t>(random.bits())),
                        detectors_[1].absorbs(static_cast<std::uint32_t>(random.bits()))};
        } else if (has_dark_counts_ && arrived > 0) {
            const std::uint64_t bits = random.bits();
            const Detector& detector = detectors_[bits & 1U];
            absorbed[bits & 1U] = detector.absorbs(static_cast<std::uint32_t>(bits)) ||
                                  (arrived == 2 && detector.absorbs(static_cast<std::uint32_t>(bits >> 32U)));
        } else {
            return {clicks_at(now), false, false};
        }
        bool genuine = detectors_[0].detect(now, absorbed[0]);
        genuine &= detectors_[1].detect(now, absorbed[1]);
        const std::array<std::uint8_t, 2> clicks = clicks_at(now);
        const bool first = clicks[0] != 0;
        const bool other = clicks[1] != 0;
        const bool missed = (first || absorbed[0]) && (other || absorbed[1]) && !(first && other);
        return {clicks, genuine, missed};
    }

    std::array<Detector, 2> detectors_;
    std::uint64_t rounds_ = 0;
    double success_rate_;
    Encoding encoding_;
    bool has_dark_counts_;
};

/// Whether the clicks of a round are those that its protocol needs.
inline bool passes(Encoding encoding, const Report& report) {
    const auto [one, other] = report.clicks;
    return encoding == Encoding::single_atom ? one + other == 1 : one > 0 && other > 0;
}

}  // namespace herald::hardware
