#include "herald/tools/results/console.h"

#include <algorithm>
#include <cstdio>
#include <string>

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "herald/support/diagnostics.h"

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

void tell(std::string_view label, std::string_view text) {
    std::string lines;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        // An indented line continues the one before it.
        if (text[start] != ' ' && end > start) lines.append(label).append(": ");
        lines.append(text.substr(start, end - start)).push_back('\n');
        start = end + 1;
    }
    std::fputs(lines.c_str(), stderr);
}

ProgressBar::~ProgressBar() {
    if (drawn_ != began_) std::fputs("\r\x1b[K", stderr);
}

bool ProgressBar::on_terminal() { return isatty(STDERR_FILENO) != 0; }

void ProgressBar::update(double done, const std::function<std::string()>& detail) {
    const Clock::time_point now = Clock::now();
    if (now - drawn_ < std::chrono::milliseconds(100)) return;
    drawn_ = now;

    done = std::clamp(done, 0.0, 1.0);
    const double elapsed = std::chrono::duration<double>(now - began_).count();
    const std::string filled(static_cast<std::size_t>(done * bar_width), '#');
    draw(fmt::format("[{:<{}}] {:3.0f}%  {}{}", filled, bar_width, 100 * done, detail(),
                     done > 0.01 ? fmt::format(", {:.0f} s left", elapsed * (1 - done) / done) : ""));
}

}  // namespace herald
