#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>

namespace herald {

/// Writes each line of `text` to standard error behind "`label`: ". An indented line continues the one before it, and
/// gets no label. Callers see to it that only one rank speaks.
void tell(std::string_view label, std::string_view text);

/// One line on a terminal's standard error that shows how far some work is. It is wiped when the work ends.
class ProgressBar {
  public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    /// Returns whether standard error is a terminal. A caller should draw no bar otherwise.
    static bool on_terminal();

    /// `done` is a share from 0 to 1. Redraws ten times a second at most, and only then calls `detail`.
    void update(double done, const std::function<std::string()>& detail);

  private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point began_ = Clock::now();
    Clock::time_point drawn_ = began_;
};

}  // namespace herald
