#pragma once

#include <cstdint>

/// What the operating system says of this process.
namespace herald {

/// Returns the most memory that the process has had resident, in units of 10^6 bytes.
double peak_memory_mb();

/// Returns the number of cores on which the process may run.
std::uint32_t usable_cores();

}  // namespace herald
