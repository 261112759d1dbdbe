#include "herald/tools/results/drafts.h"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <list>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

namespace herald::drafts {
namespace {

// A signal handler can reach nothing but globals. The list is never destroyed, since a signal may come during exit.
std::atomic_flag is_held;
std::list<std::string>* paths = nullptr;

/// Takes the list, and returns the signal mask that the thread had. No handler can then run here and wait for it.
sigset_t take_list() {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    while (is_held.test_and_set(std::memory_order_acquire)) poll(nullptr, 0, 1);
    return before;
}

class Hold {
  public:
    Hold() = default;
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold() {
        const int cause = errno;
        is_held.clear(std::memory_order_release);
        pthread_sigmask(SIG_SETMASK, &before_, nullptr);
        errno = cause;
    }

  private:
    sigset_t before_ = take_list();
};

}  // namespace

int create(const std::string& path, unsigned mode) {
    std::list<std::string> entry{path};
    const Hold hold;
    if (paths == nullptr) paths = new std::list<std::string>;
    const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor >= 0) paths->splice(paths->end(), entry);
    return descriptor;
}

void forget(const std::string& path) {
    const Hold hold;
    if (paths != nullptr) paths->remove(path);
}

void remove_all() {
    take_list();
    if (paths == nullptr) return;
    for (const std::string& path : *paths) unlink(path.c_str());
}

}  // namespace herald::drafts
