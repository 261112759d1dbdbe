#include "herald/support/ziggurat.h"

#include <cmath>

namespace herald {
namespace {

/// With the tail starting here, the 256th layer ends at the top of the curve.
constexpr double tail_start = 7.69711747013104972;

}  // namespace

Ziggurat::Ziggurat(Variant variant) : variant_(variant) {
    const double area = variant == Variant::qkd ? 0.0039496598225815572 : (tail_start + 1) * std::exp(-tail_start);
    widths_[0] = variant == Variant::qkd ? area * std::exp(tail_start) : tail_start + 1;
    widths_[1] = tail_start;
    heights_[1] = std::exp(-tail_start);
    for (std::size_t layer = 2; layer < layers; ++layer) {
        const double height = heights_[layer - 1] + area / widths_[layer - 1];
        widths_[layer] = -std::log(height);
        heights_[layer] = variant == Variant::queueing ? height : std::exp(-widths_[layer]);
    }
    heights_[layers] = 1;
}

double Ziggurat::sample_at_edge(Point point, Random& random) const {
    // The distribution has no memory, so a sample from the tail is `tail_start` plus a new sample.
    int tails = 0;
    for (; point.x >= widths_[point.layer + 1]; point = draw(random)) {
        const double bottom = heights_[point.layer];
        if (point.layer == 0) {
            ++tails;
        } else if (bottom + random.uniform() * (heights_[point.layer + 1] - bottom) < std::exp(-point.x)) {
            break;
        }
        if (variant_ == Variant::queueing) return tails * tail_start + random.exponential();
    }
    if (variant_ == Variant::qkd) return tails * tail_start + point.x;
    for (; tails > 0; --tails) point.x += tail_start;
    return point.x;
}

}  // namespace herald
