#include "herald/tools/cli/sync_flags.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/cli/common_flags.h"

namespace herald {
namespace {

void read_width(const std::string& text, SyncOptions& sync) {
    sync.for_speed = text == "speed";
    if (sync.for_speed) return;
    if (text.ends_with('x')) {
        sync.width_in_lookaheads = Command::read_number(text.substr(0, text.size() - 1), 1, 1e9);
        return;
    }
    try {
        sync.width = read_duration(text);
    } catch (const InputError&) {
        throw InputError(in_quotes(text) + " is not a time such as 2ms, a number of lookaheads such as 8x, or speed");
    }
}

}  // namespace

std::function<void()> add_sync(Command& command, SyncOptions& sync) {
    command.choice("--sync", sync.mode, names_of(sync.mode), "How ranks keep in step; relaxed is approximate");
    const Flag partner = command.number("--partner-chance", sync.partner_chance, 0, 1,
                                        "neighbor: how often a rank also waits for its random partner");
    const Flag width = command.value(
        "--relax", "TIME|Nx|speed", [&sync](const std::string& text) { read_width(text, sync); },
        "relaxed: the window, as a time or in lookaheads, or adapting for speed");
    const Flag late = command
                          .number("--late-share", sync.late_share, 0, 1,
                                  "relaxed: adapt the window to keep late messages under this share")
                          .excludes(width);
    return [=, &sync] {
        const auto require = [&](Flag flag, std::string_view name, SyncMode mode) {
            if (flag.given() && sync.mode != mode)
                throw InputError(fmt::format("{} needs --sync {}", name, name_of(mode)));
        };
        require(partner, "--partner-chance", SyncMode::neighbor);
        require(width, "--relax", SyncMode::relaxed);
        require(late, "--late-share", SyncMode::relaxed);
    };
}

}  // namespace herald
