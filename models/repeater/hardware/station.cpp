#include "herald/models/repeater/hardware/station.h"

#include "herald/models/repeater/describe.h"

namespace herald::repeater {

Station::Station(const LinkSpec& link)
    : detectors_{Detector(link.detectors[0]), Detector(link.detectors[1])},
      routers_{link.arms[0].router, link.arms[1].router},
      report_delays_{link.arms[0].report_delay, link.arms[1].report_delay},
      success_rate_(link.success_rate),
      encoding_(link.encoding) {}

[[gnu::always_inline]] inline void Station::handle(Context& context, const Event& event) {
    const Time now = context.now();
    photons_[context.sender() == routers_[0] ? 0 : 1] = context.read<Photon>(event);
    if (first_arrival_ == never) {
        first_arrival_ = now;
        return;
    }
    if (first_arrival_ != now)
        throw std::logic_error("the two photons of a round did not reach their station together");
    first_arrival_ = never;

    Random& random = context.random();
    detectors_[0].catch_up(now, random);
    detectors_[1].catch_up(now, random);
    const bool genuine = encoding_ == Encoding::single_atom ? interfere_single_atom(now, random)
                                                            : interfere_single_heralded(now, random);
    const unsigned truth =
        (genuine ? 0 : Report::false_click) | (photons_[0].emitted == photons_[1].emitted ? Report::emitted_alike : 0);

    ++rounds_;
    Report report{0,
                  static_cast<std::uint32_t>(rounds_),
                  static_cast<std::uint8_t>(rounds_ >> 32U),
                  {detectors_[0].clicks_at(now), detectors_[1].clicks_at(now)},
                  static_cast<std::uint8_t>(truth)};
#pragma GCC unroll 2
    for (std::size_t arm = 0; arm < 2; ++arm) {
        report.slot = photons_[arm].memory;
        context.send(routers_[arm], now + report_delays_[arm], report);
    }
}

inline bool Station::interfere_single_atom(Time now, Random& random) {
    // Half of one draw serves each photon: a bit for the beam splitter, and the rest for the detector.
    const auto meet = [&](const Photon& photon, std::uint32_t bits) {
        Detector& detector = detectors_[bits & 1U];
        return detector.detect(now, (photon.arrives != 0) & detector.absorbs(bits));
    };
    const std::uint64_t bits = random.bits();
    bool clicked = meet(photons_[0], static_cast<std::uint32_t>(bits));
    clicked |= meet(photons_[1], static_cast<std::uint32_t>(bits >> 32U));
    return clicked & (photons_[0].emitted != photons_[1].emitted);
}

bool Station::interfere_single_heralded(Time now, Random& random) {
    if (photons_[0].arrives == 0 || photons_[1].arrives == 0 || !random.chance(success_rate_)) return false;
    bool both = true;
    for (Detector& detector : detectors_)
        both &= detector.detect(now, detector.absorbs(static_cast<std::uint32_t>(random.bits())));
    return both;
}

void Station::handle_all(Context& context, EventList events) { context.run(*this, events); }

std::string Station::describe(const Context& context, const Event& event) const {
    return text_of(context.read<Photon>(event));
}

}  // namespace herald::repeater
