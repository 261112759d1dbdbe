#include "herald/tools/driver/host.h"

#include <algorithm>
#include <fstream>
#include <string>
#include <thread>

#include <sched.h>

namespace herald {

// getrusage would not do: its peak survives exec, so it can be that of the program that started this one.
double peak_memory_mb() {
    std::ifstream status("/proc/self/status");
    double kibibytes = 0;
    for (std::string word; status >> word;) {
        if (word == "VmHWM:" && status >> kibibytes) break;
    }
    return kibibytes * 1024 / 1e6;
}

std::uint32_t usable_cores() {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
    return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace herald
