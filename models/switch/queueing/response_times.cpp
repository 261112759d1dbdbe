#include "herald/models/switch/queueing/response_times.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "herald/support/statistics/student_t.h"

namespace herald::egs {
namespace {

constexpr std::size_t interval_groups = 16;

std::vector<Batch> in_groups(const Batches& batches, std::size_t count) {
    std::vector<Batch> groups(count);
    for (std::size_t index = 0; index < batches.size(); ++index)
        groups[index * count / batches.size()] += batches[index];
    return groups;
}

/// The sum of the products of deviations `lag` apart. They are those of sums, since the counts may differ.
double products(const std::vector<Batch>& groups, double mean, std::size_t lag) {
    const auto deviation = [&](std::size_t at) {
        return groups[at].sum - mean * static_cast<double>(groups[at].count);
    };
    double sum = 0;
    for (std::size_t index = lag; index < groups.size(); ++index) sum += deviation(index) * deviation(index - lag);
    return sum;
}

/// An overloaded queue grows in proportion to time, and so does its response time.
bool keeps_growing(const Batches& batches) {
    std::vector<double> means;
    for (const Batch& group : in_groups(batches, 8)) means.push_back(group.mean().value_or(0));
    return means.front() > 0 && std::ranges::is_sorted(means) && means.back() > 1.5 * means.front();
}

}  // namespace

std::string_view text_of(Settling settling) {
    switch (settling) {
        case Settling::growing:
            return "the response time grew all through the run, so the system is unstable or far from its steady state";
        case Settling::too_short:
            return "the run is too short for its load to give a confidence interval, and its mean may be far off";
        case Settling::warming_up:
            return "the warm-up ended before the queues had filled, so the mean may be too low";
        case Settling::stopped:
            return "the run was stopped early, so it gives no confidence interval, and its mean may be far off";
        case Settling::settled:
            break;
    }
    return {};
}

SteadyMean steady_mean(const Batches& batches, double warmup, RunNeeds needs) {
    const Batch all = in_groups(batches, 1).front();
    const std::optional<double> mean = all.mean();
    if (!mean) return {};
    if (keeps_growing(batches)) return {mean, Settling::growing};

    const auto count = static_cast<double>(all.count);
    const std::vector<Batch> fine(batches.begin(), batches.end());
    const double spread = products(fine, *mean, 0);
    const double correlation = spread > 0 ? products(fine, *mean, 1) / spread : 0;
    if (count < needs.responses || correlation > 0.6) return {mean, Settling::too_short};
    if (warmup + 1 < needs.warmup) return {mean, Settling::warming_up};

    // Under exponential decay, the groups miss at most this much of the variance by being correlated themselves.
    const double missed = std::max(correlation, 0.0) / 4;
    const double variance = products(in_groups(batches, interval_groups), *mean, 0) * (1 + missed) * interval_groups /
                            (interval_groups - 1);
    // Seeded results have always had the quantile to four decimals, 2.1314.
    const double t = std::round(student_t(interval_groups - 1, 0.95) * 1e4) / 1e4;
    return {mean, Settling::settled, t * std::sqrt(variance) / count};
}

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
