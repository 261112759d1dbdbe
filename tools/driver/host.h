#pragma once

#include <cstdint>
#include <ctime>

/// What the operating system says of this process.
namespace herald {

/// Returns the most memory that the process has had resident, in units of 10^6 bytes.
double peak_memory_mb();

/// Returns the number of cores on which the process may run.
std::uint32_t usable_cores();

/// The processor time that the calling thread has had. It stands still while the thread sleeps or waits for a core.
inline double thread_seconds() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace herald
