#include "herald/gpu_qsm/backend/large/parallel_for.h"

#include <algorithm>
#include <atomic>
#include <system_error>
#include <thread>
#include <vector>

namespace herald::qsm::large {

void parallel_for(unsigned threads, std::size_t count, const std::function<void(unsigned, std::size_t)>& body) {
    // Neighbours go to one thread, whose prefetcher then sees long runs, in pieces small enough to end together.
    const std::size_t piece = std::max<std::size_t>(1, count / (std::size_t{64} * threads));
    std::atomic<std::size_t> next = 0;
    const auto work = [&](unsigned worker) {
        for (std::size_t start = next.fetch_add(piece); start < count; start = next.fetch_add(piece)) {
            for (std::size_t k = start; k < std::min(start + piece, count); ++k) body(worker, k);
        }
    };
    std::vector<std::jthread> others;
    for (unsigned worker = 1; worker < threads && worker < count; ++worker) {
        try {
            others.emplace_back(work, worker);
        } catch (const std::system_error&) {
            break;
        }
    }
    work(0);
}

}  // namespace herald::qsm::large
