#pragma once

#include <atomic>
#include <cstdint>

namespace herald {

/// The barrier of one rank's threads. The main thread waits for the others, works alone, and then releases them.
/// Waiting spins at first, since a window often takes less time than waking a thread.
class ThreadBarrier {
  public:
    /// `threads` includes the main thread.
    explicit ThreadBarrier(std::uint32_t threads);

    /// Blocks the main thread until all the others are in `arrive_and_wait`.
    void wait_for_others();
    /// Lets the others return from `arrive_and_wait`. Only the main thread may call this, after `wait_for_others`.
    void release_others();

    /// Blocks a thread other than the main one until the next `release_others`.
    void arrive_and_wait();

  private:
    std::uint32_t others_;
    int yields_before_sleep_;
    alignas(64) std::atomic<std::uint32_t> arrived_{0};
    alignas(64) std::atomic<std::uint32_t> round_{0};
};

}  // namespace herald
