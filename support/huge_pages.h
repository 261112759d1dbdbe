#pragma once

#include <cstddef>
#include <memory>

#include <sys/mman.h>

namespace herald {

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
