#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "herald/support/random.h"

namespace herald {

/// Draws exponential numbers of mean 1 by the ziggurat method of Marsaglia and Tsang (2000).
///
/// Layers of equal area cover the density. A random point in a layer lies under the next layer 98 times in 100, and
/// then the sample costs one draw and no logarithm. The tables take 4 KB, so nodes should share one sampler.
class Ziggurat {
  public:
    /// All variants have the same distribution. Each reproduces, bit for bit, the seeded results of the models that it
    /// is named after. Their tables are rounded differently, by up to 1e-13, and `queueing` takes a logarithm where the
    /// others draw another point. New code should take the default.
    enum class Variant : std::uint8_t { qkd, synthetic, queueing };

    Ziggurat() : Ziggurat(Variant::qkd) {}
    explicit Ziggurat(Variant variant);

    [[gnu::always_inline]] double operator()(Random& random) const {
        const Point point = draw(random);
        if (point.x < widths_[point.layer + 1]) [[likely]] {
            return point.x;
        }
        // Only a copy's address escapes, so the caller's stream can stay in registers.
        Random copy = random;
        const double x = sample_at_edge(point, copy);
        random = copy;
        return x;
    }

  private:
    static constexpr std::size_t layers = 256;

    struct Point {
        std::size_t layer;
        double x;
    };

    [[gnu::always_inline]] Point draw(Random& random) const {
        const std::uint64_t bits = random.bits();
        return {bits % layers, unit_interval(bits) * widths_[bits % layers]};
    }

    /// Finishes a sample whose first point lies in the tail, or in the part of a layer that the curve crosses.
    double sample_at_edge(Point point, Random& random) const;

    // By layer, from the base up. The base includes the tail.
    std::array<double, layers + 1> widths_{};
    std::array<double, layers + 1> heights_{};
    Variant variant_;
};

}  // namespace herald
