#pragma once

#include <cstddef>
#include <functional>

namespace herald::qsm::large {

/// Calls `body(worker, k)` for each k below `count`, in any order, on up to `threads` threads whose `worker` numbers
/// differ and are below that. If the system has no more threads to give, fewer do the work. `body` must not throw.
void parallel_for(unsigned threads, std::size_t count, const std::function<void(unsigned, std::size_t)>& body);

}  // namespace herald::qsm::large
