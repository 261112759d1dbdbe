#pragma once

#include <atomic>
#include <cstdint>

namespace herald {

/// Where the threads of a rank meet between windows. The main thread waits for the others, works alone, and then lets
/// them go on. Waiting spins at first, since a window often takes less time than waking a thread.
class Rendezvous {
  public:
    explicit Rendezvous(std::uint32_t threads);

    /// For the main thread.
    void wait_for_others();
    void release_others();

    /// For each of the others.
    void arrive_and_wait();

  private:
    std::uint32_t others_;
    int yields_before_sleep_;
    alignas(64) std::atomic<std::uint32_t> arrived_{0};
    alignas(64) std::atomic<std::uint32_t> round_{0};
};

}  // namespace herald
