#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>

/// Summaries of response times: their mean with its confidence interval, and their percentiles.
namespace herald::egs {

/// The response times of one part of a run.
struct Batch {
    double sum = 0;
    std::uint64_t count = 0;

    Batch& operator+=(const Batch& other) {
        sum += other.sum;
        count += other.count;
        return *this;
    }
    [[nodiscard]] std::optional<double> mean() const {
        return count > 0 ? std::optional(sum / static_cast<double>(count)) : std::nullopt;
    }
};

/// Equal parts of the run after its warm-up, in order.
using Batches = std::array<Batch, 160>;

/// Says whether a run has reached a steady state that allows a confidence interval, or why it has not.
enum class Settling : std::uint8_t { settled, growing, too_short, warming_up, stopped };

/// Returns a sentence on what is wrong with a run, or an empty view if it is settled.
std::string_view text_of(Settling settling);

/// A mean response time. `low` and `high` bound its 95% confidence interval, and give nothing unless the run is
/// settled.
struct SteadyMean {
    std::optional<double> mean;
    Settling settling = Settling::too_short;
    double margin = 0;  ///< If settled, half the 95% confidence interval.

    [[nodiscard]] bool settled() const { return settling == Settling::settled; }
    [[nodiscard]] std::optional<double> low() const { return end(-margin); }
    [[nodiscard]] std::optional<double> high() const { return end(margin); }

  private:
    [[nodiscard]] std::optional<double> end(double offset) const {
        return settled() && mean ? std::optional(*mean + offset) : std::nullopt;
    }
};

/// The least warm-up and the fewest responses that a run must have, however steady it looks. Both count arrivals.
struct RunNeeds {
    double warmup = 0;
    double responses = 0;
};

/// Returns the mean response time. If the run is long enough, it adds a confidence interval by the method of batch
/// means, from 16 groups of the batches. `warmup` is the number of arrivals before the first batch.
SteadyMean steady_mean(const Batches& batches, double warmup, RunNeeds needs);

/// The percentiles that results give, and the ends of their fields' names.
inline constexpr std::array<double, 4> percentile_shares{0.5, 0.9, 0.99, 0.999};
inline constexpr std::array<const char*, 4> percentile_names{"p50", "p90", "p99", "p999"};

/// Counts whole numbers below 2^63 in 128 bins for each power of two. Zero counts as one.
class Histogram {
  public:
    void add(std::int64_t value) {
        ++counts_[(std::bit_cast<std::uint64_t>(static_cast<double>(value + (value == 0))) >> dropped_bits) -
                  first_bin];
    }
    void add(const Histogram& other);

    /// Returns the least value that `share` of all values do not exceed, to within 0.4%. Returns nothing unless at
    /// least 10 values lie beyond it.
    [[nodiscard]] std::optional<double> quantile(double share) const;

  private:
    // A bin is the exponent and the first seven bits of a double.
    static constexpr unsigned dropped_bits = 52 - 7;
    static constexpr std::uint64_t first_bin = std::bit_cast<std::uint64_t>(1.0) >> dropped_bits;

    std::array<std::uint64_t, std::size_t{64} * 128> counts_{};
};

}  // namespace herald::egs
