#include "herald/gpu_qsm/server/mailbox.h"

#include <cerrno>
#include <system_error>
#include <utility>

#include <sys/eventfd.h>
#include <unistd.h>

namespace herald::qsm {

Mailbox::Mailbox() : bell_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (bell_ < 0) throw Error("cannot start the QSM server: " + std::generic_category().message(errno));
}

Mailbox::~Mailbox() { close(bell_); }

void Mailbox::ring() const { eventfd_write(bell_, 1); }

void Mailbox::post(Done done) {
    {
        const std::scoped_lock lock(mutex_);
        posted_.push_back(std::move(done));
    }
    ring();
}

std::vector<Done> Mailbox::take() {
    eventfd_t rings = 0;
    eventfd_read(bell_, &rings);
    const std::scoped_lock lock(mutex_);
    return std::exchange(posted_, {});
}

}  // namespace herald::qsm
