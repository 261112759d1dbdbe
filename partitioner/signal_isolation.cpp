#include "herald/partitioner/signal_isolation.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <future>
#include <memory>
#include <stdexcept>
#include <string>

#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace herald::partitioner {
namespace {

/// Blocks signals on this thread while it lives. METIS raises SIGABRT when it runs out of memory, so that one stays.
class BlockedSignals {
  public:
    BlockedSignals() {
        sigset_t blocked;
        sigfillset(&blocked);
        sigdelset(&blocked, SIGABRT);
        pthread_sigmask(SIG_SETMASK, &blocked, &before_);
    }
    BlockedSignals(const BlockedSignals&) = delete;
    BlockedSignals& operator=(const BlockedSignals&) = delete;
    ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

  private:
    sigset_t before_{};
};

/// The thread sanitizer takes every `clone` for a `fork`, and then spoils its own state.
#ifdef HERALD_THREAD_SANITIZER
constexpr bool can_clone = false;
#else
constexpr bool can_clone = true;
#endif

struct ChildCall {
    const std::function<void()>& call;
    pid_t parent = getpid();
    bool done = false;
};

int run_child(void* argument) {
    ChildCall& child = *static_cast<ChildCall*>(argument);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != child.parent) return 1;
    child.call();
    child.done = true;
    return 0;
}

/// Makes the call in a child of the kind that `posix_spawn` uses: nothing is copied, and this thread sleeps until the
/// child has ended. It sends no SIGCHLD. Returns false if there was no child, or if it did not share this memory.
bool call_in_child(const std::function<void()>& call) {
    using Stack = std::array<std::byte, std::size_t{1} << 20U>;
    const auto stack = std::make_unique_for_overwrite<Stack>();
    ChildCall child{call};
    const pid_t id = clone(run_child, stack->data() + stack->size(), CLONE_VM | CLONE_VFORK | CLONE_FILES, &child);
    if (id < 0) return false;
    int status = 0;
    while (waitpid(id, &status, __WALL) < 0 && errno == EINTR) continue;
    if (WIFSIGNALED(status)) throw std::runtime_error("METIS was ended by signal " + std::to_string(WTERMSIG(status)));
    return child.done;
}

}  // namespace

void run_without_signals(const std::function<void()>& work) {
    std::async(std::launch::async | std::launch::deferred, [&] {
        const BlockedSignals blocked;
        work();
    }).get();
}

void call_with_own_handlers(const std::function<void()>& call) {
    if (can_clone && call_in_child(call)) return;
    // METIS itself restores the handlers without their flags.
    std::array<std::pair<int, struct sigaction>, 2> saved{{{SIGABRT, {}}, {SIGTERM, {}}}};
    for (auto& [number, action] : saved) sigaction(number, nullptr, &action);
    call();
    for (const auto& [number, action] : saved) sigaction(number, &action, nullptr);
}

}  // namespace herald::partitioner
