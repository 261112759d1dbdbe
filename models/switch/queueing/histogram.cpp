#include "herald/models/switch/queueing/histogram.h"

#include <numeric>

namespace herald::egs {

void Histogram::add(const Histogram& other) {
    for (std::size_t bin = 0; bin < counts_.size(); ++bin) counts_[bin] += other.counts_[bin];
}

std::optional<double> Histogram::quantile(double share) const {
    const auto total = static_cast<double>(std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0}));
    if (total - share * total < 10) return std::nullopt;
    std::uint64_t bin = 0;
    for (std::uint64_t seen = counts_[0]; static_cast<double>(seen) < share * total;) seen += counts_[++bin];
    return std::bit_cast<double>((2 * (first_bin + bin) + 1) << (dropped_bits - 1));
}

}  // namespace herald::egs
