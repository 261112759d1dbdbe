#include "herald/support/ziggurat.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <gtest/gtest.h>

namespace herald {
namespace {

/// Requires each of `bins` equal bins up to 10 to be within `deviations` of its expectation, and all to fit together.
void expect_exponential(Ziggurat::Variant variant, std::uint64_t seed, int draws, int bins, double deviations) {
    const Ziggurat exponential(variant);
    Random random(seed);
    const double width = 10.0 / bins;
    std::vector<double> counts(bins);
    for (int draw = 0; draw < draws; ++draw)
        ++counts[std::min(bins - 1, static_cast<int>(exponential(random) / width))];
    double chi_squared = 0;
    for (int bin = 0; bin < bins; ++bin) {
        const double expected = draws * (std::exp(-bin * width) - (bin + 1 < bins ? std::exp(-(bin + 1) * width) : 0));
        EXPECT_NEAR(counts[bin], expected, deviations * std::sqrt(expected)) << bin;
        chi_squared += (counts[bin] - expected) * (counts[bin] - expected) / expected;
    }
    EXPECT_LT(chi_squared, bins - 1 + 4 * std::sqrt(2.0 * bins));
}

TEST(Ziggurat, EachVariantIsExponentialIntoTheTail) {
    expect_exponential(Ziggurat::Variant::qkd, 1, 2'000'000, 40, 4);
    expect_exponential(Ziggurat::Variant::queueing, 2, 1'000'000, 40, 4);
    expect_exponential(Ziggurat::Variant::synthetic, 5, 2'000'000, 200, 4);
}

}  // namespace
}  // namespace herald
