#include "herald/models/synthetic/ziggurat.h"

#include <cmath>

namespace herald::synthetic {
namespace {

/// Where the tail starts if 256 layers are to end at the top.
constexpr double tail_start = 7.69711747013104972;

}  // namespace

Ziggurat::Ziggurat() {
    const double area = (tail_start + 1) * std::exp(-tail_start);
    widths_[0] = tail_start + 1;
    widths_[1] = tail_start;
    for (std::size_t layer = 1; layer + 1 < layers; ++layer) {
        widths_[layer + 1] = -std::log(std::exp(-widths_[layer]) + area / widths_[layer]);
    }
}

double Ziggurat::at_the_edge(std::size_t layer, double x, Random& random) const {
    if (layer == 0) return tail_start + (*this)(random);
    const double floor = std::exp(-widths_[layer]);
    const double height = floor + random.uniform() * (std::exp(-widths_[layer + 1]) - floor);
    return height < std::exp(-x) ? x : (*this)(random);
}

}  // namespace herald::synthetic
