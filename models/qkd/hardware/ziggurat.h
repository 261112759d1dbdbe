#pragma once

#include <array>
#include <cmath>

#include "herald/support/random.h"

namespace herald::qkd {

/// Exponential samples with mean 1 by Marsaglia and Tsang's ziggurat, which needs no logarithm 98 times in 100.
class Ziggurat {
  public:
    Ziggurat() {
        widths_[0] = layer_area * std::exp(tail);
        widths_[1] = tail;
        for (std::size_t layer = 1; layer < layers; ++layer) {
            heights_[layer] = std::exp(-widths_[layer]);
            widths_[layer + 1] = -std::log(heights_[layer] + layer_area / widths_[layer]);
        }
        widths_[layers] = 0;
        heights_[layers] = 1;
    }

    [[gnu::always_inline]] double operator()(Random& random) const {
        double passed = 0;
        while (true) {
            const std::uint64_t bits = random.bits();
            const std::size_t layer = bits % layers;
            const double x = unit_interval(bits) * widths_[layer];
            if (x < widths_[layer + 1]) [[likely]] {
                return passed + x;
            }
            if (layer == 0) {
                passed += tail;
            } else if (std::lerp(heights_[layer], heights_[layer + 1], random.uniform()) < std::exp(-x)) {
                return passed + x;
            }
        }
    }

  private:
    static constexpr std::size_t layers = 256;
    static constexpr double tail = 7.69711747013104972;
    static constexpr double layer_area = 0.0039496598225815572;

    std::array<double, layers + 1> widths_{};
    std::array<double, layers + 1> heights_{};
};

}  // namespace herald::qkd
