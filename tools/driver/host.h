#pragma once

#include <cstdint>

/// What the operating system says of this process.
namespace herald {

/// The most memory that it has had resident, in units of 10^6 bytes.
double peak_memory_mb();

/// The cores on which it may run.
std::uint32_t usable_cores();

}  // namespace herald
