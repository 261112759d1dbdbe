#pragma once

#include <cstddef>
#include <string>

namespace herald {

/// The most that one input file may hold: 1 GiB.
inline constexpr std::size_t max_source_bytes = std::size_t{1} << 30U;

/// An input file as it was saved, in any encoding, and the name by which messages call it.
struct Source {
    std::string name;
    std::string bytes;
};

/// Reads a file or a pipe to its end. Throws `InputError` if it cannot, or if there is more than `max_source_bytes`.
Source read_source(const std::string& path);

}  // namespace herald
