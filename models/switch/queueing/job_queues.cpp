#include "herald/models/switch/queueing/job_queues.h"

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::egs {

JobQueues::JobQueues(std::uint32_t queues) : cells_(queues) {
    for (std::uint32_t queue = 0; queue < queues; ++queue) ends_.push_back({queue, queue});
}

[[gnu::noinline]] void JobQueues::grow() {
    if (cells_.size() == most_cells) {
        throw InputError(
            grouped(most_cells - ends_.size()) +
            " requests are waiting, which is the limit; the system is unstable at this load, or nearly so");
    }
    spare_ = static_cast<std::uint32_t>(cells_.size());
    cells_.push_back({0, 0, none});
}

}  // namespace herald::egs
