#pragma once

#include <chrono>

#include "herald/kernel/windows.h"
#include "herald/models/repeater/network.h"

namespace herald {

/// One line on a terminal's standard error that shows how far a run is. It is wiped when the run ends.
class ProgressBar {
  public:
    /// The bar spans the time in which requests are served, since the time before that costs next to nothing.
    explicit ProgressBar(const repeater::Network& network);
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    static bool on_terminal();

    /// Redraws ten times a second at most.
    void update(const Progress& progress);

  private:
    using Clock = std::chrono::steady_clock;

    Time first_;
    Time last_;
    Clock::time_point began_ = Clock::now();
    Clock::time_point drawn_ = began_;
};

}  // namespace herald
