#include "herald/models/synthetic/horizon.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>

#include <unsupported/Eigen/FFT>

#include "herald/kernel/sync/partners.h"
#include "herald/support/ziggurat.h"

namespace herald::synthetic {
namespace {

/// The horizon changes little from one step to the next, so it is measured this often in a run at most.
constexpr std::uint64_t most_samples = 1000;

class Surface {
  public:
    Surface(const HorizonSpec& spec, std::uint64_t seed)
        : p_(spec.p),
          random_(seed),
          partners_(random_partners(spec.sites, static_cast<std::uint32_t>(std::lround(spec.q * spec.sites)), random_)),
          padded_(spec.sites + 2),
          minima_(spec.sites + 1) {}

    /// Returns how many sites moved. All decide by the clocks as they were before the step.
    std::size_t step() {
        const std::size_t sites = partners_.size();
        double* const clocks = &padded_[1];
        padded_.front() = clocks[sites - 1];
        padded_.back() = clocks[0];
        std::size_t count = 0;
        for (std::uint32_t site = 0; site < sites; ++site) {
            minima_[count] = site;
            count += clocks[site] <= std::min(padded_[site], padded_[site + 2]) ? 1 : 0;
        }
        if (p_ > 0) {
            std::size_t kept = 0;
            for (const std::uint32_t site : std::span(minima_).first(count)) {
                minima_[kept] = site;
                kept += random_.chance(p_) && clocks[site] > clocks[partners_[site]] ? 0 : 1;
            }
            count = kept;
        }
        for (const std::uint32_t site : std::span(minima_).first(count)) clocks[site] += exponential_(random_);
        return count;
    }

    /// The clocks less their mean, which is also taken off them for good so that they keep their precision.
    std::span<const double> centred() {
        const std::span clocks = std::span(padded_).subspan(1, partners_.size());
        const double mean = std::accumulate(clocks.begin(), clocks.end(), 0.0) / static_cast<double>(clocks.size());
        for (double& clock : clocks) clock -= mean;
        return clocks;
    }

  private:
    double p_;
    Random random_;
    Ziggurat exponential_{Ziggurat::Variant::synthetic};
    std::vector<std::uint32_t> partners_;
    std::vector<double> padded_;  ///< The clocks, with the last before them and the first after them.
    std::vector<std::uint32_t> minima_;
};

/// Adds the squared magnitude of Fourier mode n of `values` to `powers[n - 1]`. There are fewer powers than values.
void add_power_spectrum(std::span<const double> values, std::span<double> powers) {
    std::vector<std::complex<double>> modes(values.size());
    Eigen::FFT<double>().fwd(modes.data(), values.data(), static_cast<Eigen::Index>(values.size()));
    for (std::size_t mode = 1; mode <= powers.size(); ++mode) powers[mode - 1] += std::norm(modes[mode]);
}

Estimate estimate_of(const std::vector<double>& values) {
    const auto count = static_cast<double>(values.size());
    Estimate estimate{std::accumulate(values.begin(), values.end(), 0.0) / count, std::nullopt};
    double squares = 0;
    for (const double value : values) squares += (value - estimate.mean) * (value - estimate.mean);
    if (values.size() > 1) estimate.error = std::sqrt(squares / (count * (count - 1)));
    return estimate;
}

}  // namespace

HorizonResult simulate_horizon(const HorizonSpec& spec, const std::function<void(double)>& progress) {
    const std::uint64_t stride = (spec.steps + most_samples - 1) / most_samples;
    const std::uint64_t samples = spec.steps / stride;
    const std::uint64_t length = spec.warm_up + spec.steps;
    const double sites = spec.sites;
    std::vector<double> utilizations;
    std::vector<double> widths;
    HorizonResult result;
    if (spec.structure_factor) result.structure_factor.resize(spec.sites / 2);

    for (std::uint32_t run = 0; run < spec.runs; ++run) {
        Surface surface(spec, split(spec.seed, run));
        std::uint64_t moves = 0;
        double squares = 0;
        for (std::uint64_t step = 1; step <= length; ++step) {
            if (progress && step % 64 == 0)
                progress((run + static_cast<double>(step) / static_cast<double>(length)) / spec.runs);
            const std::size_t moved = surface.step();
            if (step <= spec.warm_up) continue;
            moves += moved;
            if ((step - spec.warm_up) % stride != 0) continue;
            const std::span<const double> heights = surface.centred();
            squares += std::inner_product(heights.begin(), heights.end(), heights.begin(), 0.0);
            if (spec.structure_factor) add_power_spectrum(heights, result.structure_factor);
        }
        utilizations.push_back(static_cast<double>(moves) / (sites * static_cast<double>(spec.steps)));
        widths.push_back(squares / (sites * static_cast<double>(samples)));
    }
    for (double& power : result.structure_factor) power /= sites * static_cast<double>(samples) * spec.runs;
    result.utilization = estimate_of(utilizations);
    result.width_squared = estimate_of(widths);
    return result;
}

}  // namespace herald::synthetic
