#include "herald/gpu_qsm/backend/host_block.h"

#include <cstdint>
#include <cstdlib>
#include <cstring>

#include <fmt/core.h>
#include <sys/mman.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {
namespace {

constexpr std::size_t cache_line_bytes = 64;

constexpr std::size_t round_up(std::size_t value, std::size_t unit) { return (value + unit - 1) / unit * unit; }

void* from_heap(std::size_t size) {
    void* start = std::aligned_alloc(cache_line_bytes, size);
    return start == nullptr ? nullptr : std::memset(start, 0, size);
}

/// Maps one huge page too many, and keeps the part that starts on one.
void* from_system(std::size_t size) {
    constexpr std::size_t slack = HostBlock::huge_page_bytes;
    void* mapped = mmap(nullptr, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return nullptr;  // NOLINT(performance-no-int-to-ptr): the system's own constant

    const auto address = reinterpret_cast<std::uintptr_t>(mapped);
    const std::size_t before = round_up(address, slack) - address;
    char* start = static_cast<char*>(mapped) + before;
    if (before != 0) munmap(mapped, before);
    munmap(start + size, slack - before);
    madvise(start, size, MADV_HUGEPAGE);  // If the system declines, small pages will do.
    return start;
}

}  // namespace

HostBlock::HostBlock(std::size_t bytes) {
    const std::size_t size = round_up(bytes, bytes < huge_page_bytes ? cache_line_bytes : huge_page_bytes);
    void* start = size < huge_page_bytes ? from_heap(size) : from_system(size);
    if (start == nullptr) throw Error(fmt::format("out of memory: the quantum states need a block of {} bytes", bytes));
    start_ = {start, Release{size}};
}

void HostBlock::Release::operator()(void* start) const {
    if (bytes < huge_page_bytes) {
        std::free(start);
    } else {
        munmap(start, bytes);
    }
}

}  // namespace herald::qsm
