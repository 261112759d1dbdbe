#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include <sys/mman.h>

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

/// Reserves room in a vector or a string that is about to be filled, in huge pages where the system has them. Small
/// ones would take longer to fault in than a file takes to read.
template <class List>
void reserve_huge(List& list, std::size_t count) {
    constexpr std::size_t page = std::size_t{2} << 20U;
    list.reserve(count);
    void* start = list.data();
    std::size_t bytes = count * sizeof(typename List::value_type);
    if (std::align(page, page, start, bytes) != nullptr) madvise(start, bytes / page * page, MADV_HUGEPAGE);
}

}  // namespace herald
