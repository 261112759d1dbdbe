#pragma once

#include <array>

#include "herald/kernel/node.h"
#include "herald/models/repeater/hardware/detector.h"
#include "herald/models/repeater/messages.h"

namespace herald::repeater {

/// A Bell-state measurement station: a beam splitter and two detectors, which all memories of the link share.
/// It holds no quantum state. The photons bring what it needs, and its reports take away what the state depends on.
class alignas(cache_line) Station final : public Node {
  public:
    explicit Station(const LinkSpec& link);

    void handle_all(Context& context, EventList events) override;
    void handle(Context& context, const Event& event) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override;

  private:
    /// Each returns whether the clicks, if any, come from the photons that entangle the memories.
    bool interfere_single_atom(Time now, Random& random);
    bool interfere_single_heralded(Time now, Random& random);

    std::array<Detector, 2> detectors_;
    std::array<Photon, 2> photons_{};
    Time first_arrival_ = never;  ///< Of the photon that waits for the other arm's.
    std::uint64_t rounds_ = 0;
    std::array<NodeId, 2> routers_;
    std::array<Time, 2> report_delays_;
    double success_rate_;
    Encoding encoding_;
};

}  // namespace herald::repeater
