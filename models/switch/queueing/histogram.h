#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

namespace herald::egs {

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
