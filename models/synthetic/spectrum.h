#pragma once

#include <span>

namespace herald::synthetic {

/// Adds the squared magnitude of Fourier mode n of `values` to `powers[n - 1]`. There are fewer powers than values.
void add_power_spectrum(std::span<const double> values, std::span<double> powers);

}  // namespace herald::synthetic
