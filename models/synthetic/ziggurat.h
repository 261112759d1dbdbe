#pragma once

#include <array>

#include "herald/support/random.h"

namespace herald::synthetic {

/// Exponential numbers of mean 1 by the method of Marsaglia and Tsang (2000), which seldom needs a logarithm.
/// The density is covered by layers of equal area. A point in a layer is nearly always under the one above it too.
class Ziggurat {
  public:
    Ziggurat();

    [[gnu::always_inline]] double operator()(Random& random) const {
        const std::uint64_t bits = random.bits();
        const std::size_t layer = bits % layers;
        const double x = unit_interval(bits) * widths_[layer];
        return x < widths_[layer + 1] ? x : at_the_edge(layer, x, random);
    }

  private:
    static constexpr std::size_t layers = 256;

    double at_the_edge(std::size_t layer, double x, Random& random) const;

    std::array<double, layers + 1> widths_{};  ///< From the bottom, whose layer includes the tail, to 0.
};

}  // namespace herald::synthetic
