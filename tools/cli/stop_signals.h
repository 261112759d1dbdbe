#pragma once

#include <csignal>
#include <functional>
#include <thread>

namespace herald {

/// Turns SIGINT and SIGTERM into a call, for the rest of the process's life. It also ignores SIGPIPE, so that losing
/// the reader of its log does not end a server. Threads that exist already are not covered, so it must come first.
class StopSignals {
  public:
    StopSignals();

    /// Starts a thread that calls `stop` at the first signal, even if that has come already.
    [[nodiscard]] std::jthread watch(std::function<void()> stop) const;

  private:
    sigset_t signals_{};
};

}  // namespace herald
