#pragma once

#include "herald/models/scenario/model.h"
#include "herald/support/ziggurat.h"

/// Models that exercise the kernel and stand for no quantum network.
namespace herald::synthetic {

/// Equal nodes on a ring.
struct Ring {
    std::uint32_t nodes = 1024;
    std::uint32_t reach = 0;  ///< How far round the ring a node may send. With 0, to any node.
    Time least_delay;
    Time end;

    /// Uses 32 random `bits` to choose a node within reach of `from`, which may be `from` itself.
    [[nodiscard]] NodeId pick(NodeId from, std::uint32_t bits) const {
        const auto scaled = [&](std::uint64_t range) { return static_cast<std::uint32_t>((bits * range) >> 32U); };
        if (reach == 0) return NodeId{scaled(nodes)};
        return NodeId{(index_of(from) + nodes - reach + scaled(2 * reach + 1)) % nodes};
    }
};

/// What the models on a ring have in common.
class SyntheticModel : public Model {
  public:
    /// Twice the ring's reach must be less than its number of nodes.
    explicit SyntheticModel(const Ring& ring) : ring_(ring) {}

    [[nodiscard]] std::vector<Count> counts() const override { return {{"node", ring_.nodes}}; }
    [[nodiscard]] Topology topology() const override;
    [[nodiscard]] LoadEstimate load_estimate() const override;

  private:
    Ring ring_;
};

/// Draws exponential times, rounded down to the picosecond.
class ExponentialTime {
  public:
    explicit ExponentialTime(Time mean) : mean_ps_(static_cast<double>(mean.ps)) {}

    Time operator()(Random& random) const { return Time{static_cast<std::int64_t>(ziggurat_(random) * mean_ps_)}; }

  private:
    double mean_ps_;
    Ziggurat ziggurat_{Ziggurat::Variant::synthetic};
};

}  // namespace herald::synthetic
