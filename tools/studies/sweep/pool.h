#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {

/// Does one run, or gives it up as missing once `should_stop` says yes. Each thread has a copy of its own.
using Work = std::function<Outcome(std::uint64_t run, const std::function<bool()>& should_stop)>;

struct Reply {
    std::uint64_t run = 0;
    Outcome outcome;
};

/// The threads of one rank. Every run that is added gets one reply; if its work throws, that says it failed.
class Pool {
  public:
    Pool(Work work, std::uint32_t threads) : work_(std::move(work)), most_threads_(threads) {}
    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;
    ~Pool() { stop(); }

    void add(std::uint64_t run);
    /// Waits for a reply, but no longer than `patience`.
    std::vector<Reply> take(std::chrono::milliseconds patience);
    /// All runs that have not ended, and all later ones, will be missing.
    void stop() { stopped_ = true; }

  private:
    void serve(const std::stop_token& dismissed);

    Work work_;
    std::uint32_t most_threads_;
    std::atomic<bool> stopped_ = false;
    std::mutex mutex_;
    std::condition_variable_any added_;
    std::condition_variable replied_;
    std::deque<std::uint64_t> waiting_;
    std::vector<Reply> replies_;
    std::vector<std::jthread> threads_;  ///< Last, so that they end first.
};

}  // namespace herald::sweep
