#pragma once

#include <chrono>
#include <utility>

namespace herald {

/// Measures wall time on a steady clock.
class Stopwatch {
  public:
    /// Returns the seconds since the last lap, or since construction, and starts the next lap.
    double lap() {
        const auto last = std::exchange(last_, std::chrono::steady_clock::now());
        return std::chrono::duration<double>(last_ - last).count();
    }

  private:
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace herald
