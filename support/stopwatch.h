#pragma once

#include <chrono>
#include <utility>

namespace herald {

class Stopwatch {
  public:
    /// The wall seconds since the last lap, or since construction.
    double lap() {
        const auto last = std::exchange(last_, std::chrono::steady_clock::now());
        return std::chrono::duration<double>(last_ - last).count();
    }

  private:
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace herald
