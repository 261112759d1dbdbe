#include "herald/gpu_qsm/backend/host_block.h"

#include <fmt/core.h>
#include <sys/mman.h>

#include "herald/gpu_qsm/types.h"

namespace herald::qsm {
namespace {

constexpr std::size_t round_up(std::size_t value, std::size_t unit) { return (value + unit - 1) / unit * unit; }

}  // namespace

HostBlock::HostBlock(std::size_t bytes) {
    const bool huge = bytes >= huge_page_bytes;
    const std::size_t size = round_up(bytes, huge ? huge_page_bytes : 4096);
    const std::size_t slack = huge ? huge_page_bytes : 0;
    void* mapped = mmap(nullptr, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) {  // NOLINT(performance-no-int-to-ptr): the system's own constant
        throw Error(fmt::format("out of memory: the quantum states need a block of {} bytes", bytes));
    }

    char* start = static_cast<char*>(mapped);
    if (huge) {
        // Keeps the part that starts on a huge page. If the system declines the advice, small pages do as well.
        const auto address = reinterpret_cast<std::uintptr_t>(mapped);
        const std::size_t before = round_up(address, huge_page_bytes) - address;
        if (before != 0) munmap(start, before);
        start += before;
        munmap(start + size, slack - before);
        madvise(start, size, MADV_HUGEPAGE);
    }
    start_ = {start, Unmap{size}};
}

void HostBlock::Unmap::operator()(void* start) const { munmap(start, bytes); }

}  // namespace herald::qsm
