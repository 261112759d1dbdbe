#include "herald/kernel/sync/thread_barrier.h"

#include <thread>

namespace herald {
namespace {

/// A few milliseconds, for threads that have a core each.
constexpr int yields_with_free_cores = 4000;
constexpr int polls_between_yields = 200;

void wait_for_change(const std::atomic<std::uint32_t>& value, std::uint32_t old, int yields_before_sleep) {
    for (int yields = 0; yields < yields_before_sleep; ++yields) {
        for (int poll_count = 0; poll_count < polls_between_yields; ++poll_count) {
            if (value.load(std::memory_order_acquire) != old) return;
        }
        std::this_thread::yield();
    }
    value.wait(old);
}

}  // namespace

ThreadBarrier::ThreadBarrier(std::uint32_t threads)
    : others_(threads - 1),
      yields_before_sleep_(threads <= std::thread::hardware_concurrency() ? yields_with_free_cores : 1) {}

void ThreadBarrier::wait_for_others() {
    for (std::uint32_t seen = arrived_.load(); seen != others_; seen = arrived_.load())
        wait_for_change(arrived_, seen, yields_before_sleep_);
}

void ThreadBarrier::release_others() {
    if (others_ == 0) return;
    arrived_.store(0);
    round_.fetch_add(1);
    round_.notify_all();
}

void ThreadBarrier::arrive_and_wait() {
    const std::uint32_t round = round_.load();
    arrived_.fetch_add(1);
    arrived_.notify_one();
    wait_for_change(round_, round, yields_before_sleep_);
}

}  // namespace herald
