#include "herald/tools/cli/stop_signals.h"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <string_view>

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "herald/tools/results/drafts.h"

namespace herald {
namespace signals {
namespace {

constexpr std::int64_t echo_ms = 100;

/// The first signal, as its time in milliseconds times this, plus its number.
constexpr std::int64_t numbers = 128;

// A signal handler can reach nothing but globals.
std::atomic<bool> is_heeded;
std::atomic<bool> is_asked;
std::atomic<std::int64_t> first;
std::atomic<int> outcome{-1};

void say(std::string_view line) {
    const int cause = errno;
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line.data(), line.size());
    errno = cause;
}

void end_now(int number) {
    if (outcome >= 0) _exit(outcome);
    drafts::remove_all();
    say("error: ended by a signal; unfinished results are dropped\n");
    if (number == SIGXCPU) _exit(128 + number);  // Its default action would dump core.
    std::signal(number, SIG_DFL);
    sigset_t own;
    sigemptyset(&own);
    sigaddset(&own, number);
    pthread_sigmask(SIG_UNBLOCK, &own, nullptr);
    raise(number);
    _exit(128 + number);  // The first process of a container survives its own signal.
}

void ask_to_stop(int number) {
    if (number == SIGXCPU && !is_asked) say("note: the limit on CPU time has been reached\n");
    if (!is_heeded) return end_now(number);
    is_asked = true;
    // The others come from the system or a scheduler, which repeat them without any impatience.
    if (number != SIGINT && number != SIGTERM) return;
    const std::int64_t now = std::chrono::steady_clock::now().time_since_epoch() / std::chrono::milliseconds(1);
    std::int64_t earlier = 0;
    if (first.compare_exchange_strong(earlier, now * numbers + number)) return;
    if (earlier % numbers != number || now - earlier / numbers > echo_ms) end_now(number);
}

void handle(int number, void (*handler)(int)) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART;
    sigfillset(&action.sa_mask);
    sigaction(number, &action, nullptr);
}

/// At its hard limit on CPU time a process is killed, and `ulimit -t` sets the soft limit no lower. Lowering it makes
/// SIGXCPU come first.
void ask_for_cpu_warning() {
    rlimit limit{};
    if (getrlimit(RLIMIT_CPU, &limit) != 0 || limit.rlim_max == RLIM_INFINITY) return;
    if (limit.rlim_cur < limit.rlim_max || limit.rlim_max < 2) return;
    limit.rlim_cur -= std::clamp<rlim_t>(limit.rlim_max / 100, 1, 60);
    setrlimit(RLIMIT_CPU, &limit);
}

/// The next file to be opened would take the place of a closed stream, and get its text.
void hold_closed_streams() {
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
}

}  // namespace
}  // namespace signals

void catch_signals() {
    signals::hold_closed_streams();
    std::at_quick_exit(drafts::remove_all);
    for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU}) signals::handle(number, signals::ask_to_stop);
    if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) signals::handle(SIGHUP, signals::ask_to_stop);  // As nohup wants.
    for (const int number : {SIGPIPE, SIGXFSZ}) std::signal(number, SIG_IGN);
}

bool stop_signalled() {
    if (!signals::is_heeded.load(std::memory_order_relaxed) && !signals::is_heeded.exchange(true)) {
        signals::ask_for_cpu_warning();
    }
    return signals::is_asked.load(std::memory_order_relaxed);
}

void defer_signals(Transport& transport) {
    stop_signalled();
    transport.gather({});
}

int final_status(int status) {
    signals::is_heeded = true;
    signals::outcome = status;
    return status;
}

}  // namespace herald
