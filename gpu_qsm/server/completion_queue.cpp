#include "herald/gpu_qsm/server/completion_queue.h"

#include <cerrno>
#include <system_error>
#include <utility>

#include <sys/eventfd.h>
#include <unistd.h>

namespace herald::qsm {

CompletionQueue::CompletionQueue() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (descriptor_ < 0) throw Error("cannot start the QSM server: " + std::generic_category().message(errno));
}

CompletionQueue::~CompletionQueue() { close(descriptor_); }

void CompletionQueue::wake() const { eventfd_write(descriptor_, 1); }

void CompletionQueue::post(Completion done) {
    {
        const std::scoped_lock lock(mutex_);
        posted_.push_back(std::move(done));
    }
    wake();
}

std::vector<Completion> CompletionQueue::take() {
    eventfd_t count = 0;
    eventfd_read(descriptor_, &count);
    const std::scoped_lock lock(mutex_);
    return std::exchange(posted_, {});
}

}  // namespace herald::qsm
