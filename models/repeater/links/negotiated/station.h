#pragma once

#include <array>

#include "herald/kernel/context.h"
#include "herald/models/hardware/bsm.h"
#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

/// A Bell-state measurement station: one BSM, which all memories of the link share.
class alignas(cache_line) Station final : public Node {
  public:
    explicit Station(const LinkSpec& link);

    void handle_all(Context& context, EventList events) override;
    void handle(Context& context, const Event& event) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override;

  private:
    hardware::Bsm bsm_;
    std::array<hardware::Photon, 2> photons_{};
    Time first_arrival_ = never;  ///< Of the photon that waits for the other arm's.
    std::array<NodeId, 2> routers_;
    std::array<Time, 2> report_delays_;
};

}  // namespace herald::repeater
