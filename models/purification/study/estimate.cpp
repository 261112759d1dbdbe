#include "herald/models/purification/study/estimate.h"

#include <algorithm>
#include <cmath>

namespace herald::study {
namespace {

double log_gamma(double x) {
    int sign = 0;
    return lgamma_r(x, &sign);
}

/// The distribution function of a beta distribution, from its continued fraction (DLMF 8.17.22) by Lentz's method.
double beta_below(double a, double b, double x) {
    const bool mirrored = x > (a + 1) / (a + b + 2);  // The fraction converges quickly only up to there.
    if (mirrored) {
        std::swap(a, b);
        x = 1 - x;
    }
    const auto nonzero = [](double value) { return value == 0 ? 1e-300 : value; };
    double fraction = 1;
    double c = 1;
    double d = 0;
    for (int step = 1; step < 1'000'000; ++step) {
        const double m = std::floor(step / 2.0);
        const double term = (step % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m)) * x / ((a + step - 1) * (a + step));
        c = nonzero(1 + term / c);
        d = 1 / nonzero(1 + term * d);
        fraction *= c * d;
        if (step % 2 == 1 && std::abs(c * d - 1) < 1e-15) break;
    }
    const double part =
        std::exp(a * std::log(x) + b * std::log1p(-x) + log_gamma(a + b) - log_gamma(a + 1) - log_gamma(b)) / fraction;
    return mirrored ? 1 - part : part;
}

/// The probability at which this many successes or more have the given chance.
double lower_bound_of(double successes, double attempts, double chance) {
    double low = 0;
    double high = successes / attempts;
    for (int step = 0; step < 50 && high > 0; ++step) {
        const double middle = (low + high) / 2;
        (beta_below(successes, attempts - successes + 1, middle) < chance ? low : high) = middle;
    }
    return low;
}

}  // namespace

Estimate estimate_share(double successes, double attempts, double risk) {
    if (attempts <= 0) return {};
    successes = std::clamp(successes, 0.0, attempts);
    return {successes / attempts, lower_bound_of(successes, attempts, risk / 2),
            1 - lower_bound_of(attempts - successes, attempts, risk / 2)};
}

}  // namespace herald::study
