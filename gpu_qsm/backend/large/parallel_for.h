#pragma once

#include <cstddef>
#include <functional>

namespace herald::qsm::large {

/// Calls `body(worker, k)` for each k below `count`, in any order, and returns when all calls have. It uses up to
/// `threads` threads, the caller's among them, or fewer if the system refuses more. Each has its own `worker` number
/// below `threads`. `body` must not throw.
void parallel_for(unsigned threads, std::size_t count, const std::function<void(unsigned, std::size_t)>& body);

}  // namespace herald::qsm::large
