#include "herald/models/repeater/links/negotiated/station.h"

#include "herald/kernel/context.h"
#include "herald/models/repeater/memory/memory.h"

namespace herald::repeater {

Station::Station(const LinkSpec& link)
    : bsm_(link),
      routers_{link.arms[0].router, link.arms[1].router},
      report_delays_{link.arms[0].report_delay, link.arms[1].report_delay} {}

[[gnu::always_inline]] inline void Station::handle(Context& context, const Event& event) {
    const Time now = context.now();
    photons_[context.sender() == routers_[0] ? 0 : 1] = context.read<hardware::Photon>(event);
    if (first_arrival_ == never) {
        first_arrival_ = now;
        return;
    }
    if (first_arrival_ != now)
        throw std::logic_error("the two photons of a round did not reach their station together");
    first_arrival_ = never;

    hardware::Report report = bsm_.measure(photons_, now, context.random());
#pragma GCC unroll 2
    for (std::size_t arm = 0; arm < 2; ++arm) {
        report.memory = photons_[arm].memory;
        context.send(routers_[arm], now + report_delays_[arm], report);
    }
}

void Station::handle_all(Context& context, EventList events) { context.run(*this, events); }

std::string Station::describe(const Context& context, const Event& event) const {
    auto photon = context.read<hardware::Photon>(event);
    photon.memory = MemoryHandle(photon.memory).slot();
    return text_of(photon);
}

}  // namespace herald::repeater
