#pragma once

#include <cstdint>
#include <optional>

namespace herald {

/// A mean of values between 0 and 1. It adds in fixed point, so that no order of adding can change it.
class ExactMean {
  public:
    /// Throws `std::logic_error` if `value` is out of range by more than rounding error.
    void add(double value);
    void add(const ExactMean& other);

    [[nodiscard]] std::uint64_t count() const { return count_; }

    /// The mean to 12 decimals, or nothing if no value has been added.
    [[nodiscard]] std::optional<double> mean() const;

  private:
    __extension__ using Sum = unsigned __int128;

    Sum sum_ = 0;
    std::uint64_t count_ = 0;
};

}  // namespace herald
