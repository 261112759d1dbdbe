#include "herald/tools/report/progress_bar.h"

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "herald/tools/report/text.h"

namespace herald {
namespace {

constexpr std::size_t bar_width = 20;

std::size_t terminal_width() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void draw(std::string_view line) {
    std::fputs(fmt::format("\r{}\x1b[K", line.substr(0, terminal_width() - 1)).c_str(), stderr);
}

}  // namespace

ProgressBar::ProgressBar(const repeater::Network& network) : first_(never) {
    for (const repeater::FixedRequest& request : network.requests) {
        first_ = std::min(first_, request.start_time);
        last_ = std::max(last_, request.end_time);
    }
    if (!network.random_requests.empty()) {
        first_ = Time{0};
        last_ = never;
    }
    last_ = std::min(last_, network.stop_time.value_or(never));
    first_ = std::min(first_, last_ - picosecond);
}

ProgressBar::~ProgressBar() {
    if (drawn_ != began_) std::fputs("\r\x1b[K", stderr);
}

bool ProgressBar::on_terminal() { return isatty(STDERR_FILENO) != 0; }

void ProgressBar::update(const Progress& progress) {
    const Clock::time_point now = Clock::now();
    if (now - drawn_ < std::chrono::milliseconds(100)) return;
    drawn_ = now;

    const double done = std::clamp((progress.settled - first_).seconds() / (last_ - first_).seconds(), 0.0, 1.0);
    const double elapsed = std::chrono::duration<double>(now - began_).count();
    const std::string filled(static_cast<std::size_t>(done * bar_width), '#');
    draw(fmt::format("[{:<{}}] {:3.0f}%  at {}, {:.1f}M events{}", filled, bar_width, 100 * done,
                     with_unit(std::max(progress.settled, Time{0})), static_cast<double>(progress.events) / 1e6,
                     done > 0.01 ? fmt::format(", {:.0f} s left", elapsed * (1 - done) / done) : ""));
}

}  // namespace herald
