#include "herald/tools/cli/stop_signals.h"

namespace herald {

StopSignals::StopSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
    std::signal(SIGPIPE, SIG_IGN);
}

std::jthread StopSignals::watch(std::function<void()> stop) const {
    return std::jthread([signals = signals_, stop = std::move(stop)](const std::stop_token& unwanted) {
        const timespec while_wanted{0, 200'000'000};
        while (!unwanted.stop_requested()) {
            if (sigtimedwait(&signals, nullptr, &while_wanted) > 0) return stop();
        }
    });
}

}  // namespace herald
