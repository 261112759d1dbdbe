#include "herald/models/synthetic/spectrum.h"

#include <complex>
#include <vector>

#include <unsupported/Eigen/FFT>

namespace herald::synthetic {

void add_power_spectrum(std::span<const double> values, std::span<double> powers) {
    std::vector<std::complex<double>> modes(values.size());
    Eigen::FFT<double>().fwd(modes.data(), values.data(), static_cast<Eigen::Index>(values.size()));
    for (std::size_t mode = 1; mode <= powers.size(); ++mode) powers[mode - 1] += std::norm(modes[mode]);
}

}  // namespace herald::synthetic
