#include "herald/partitioner/regression.h"

#include <algorithm>
#include <numeric>

namespace herald::partitioner {

/// Coordinate descent on the normal equations, which needs no care for terms that are alike or always zero.
std::vector<double> fit_nonnegative(std::span<const Sample> samples) {
    const std::size_t size = samples.front().terms.size();
    std::vector<std::vector<double>> products(size, std::vector<double>(size));
    std::vector<double> targets(size);
    for (const Sample& sample : samples) {
        for (std::size_t i = 0; i < size; ++i) {
            targets[i] += sample.terms[i] * sample.value;
            for (std::size_t j = 0; j < size; ++j) products[i][j] += sample.terms[i] * sample.terms[j];
        }
    }
    std::vector<double> coefficients(size);
    for (int sweep = 0; sweep < 100'000; ++sweep) {
        for (std::size_t i = 0; i < size; ++i) {
            if (products[i][i] == 0) continue;
            const double reached =
                std::inner_product(coefficients.begin(), coefficients.end(), products[i].begin(), 0.0);
            coefficients[i] = std::max(0.0, coefficients[i] + (targets[i] - reached) / products[i][i]);
        }
    }
    return coefficients;
}

std::optional<double> r_squared(std::span<const double> coefficients, std::span<const Sample> samples) {
    double mean = 0;
    for (const Sample& sample : samples) mean += sample.value;
    mean /= static_cast<double>(samples.size());
    double error = 0;
    double spread = 0;
    for (const Sample& sample : samples) {
        const double miss =
            std::inner_product(coefficients.begin(), coefficients.end(), sample.terms.begin(), -sample.value);
        error += miss * miss;
        spread += (sample.value - mean) * (sample.value - mean);
    }
    return spread > 0 ? std::optional(1 - error / spread) : std::nullopt;
}

}  // namespace herald::partitioner
