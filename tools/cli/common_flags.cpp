#include "herald/tools/cli/common_flags.h"

#include <limits>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/wording.h"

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

Time read_duration(const std::string& text) {
    const std::optional<Decimal> read = parse_quantity(text, Unit::picoseconds);
    const std::uint64_t ps = read ? read->rounded().value_or(0) : 0;
    if (ps == 0 || ps > static_cast<std::uint64_t>(longest_delay.ps)) {
        throw InputError(
            fmt::format("{} is not a time from 1 ps to {}, as in 10ms", in_quotes(text), with_unit(longest_delay)));
    }
    return Time{static_cast<std::int64_t>(ps)};
}

void add_scenario(Command& command, ScenarioArguments& scenario) {
    command.texts("files", "FILE", scenario.files, "Scenario files, merged in order").required();
    command.texts("--set", "PATH=VALUE", scenario.overrides, "Override one value, as in formalism=density_matrix");
    command.toggle("--strict", scenario.strict, "Refuse a key that is unknown or has no effect");
    command.texts("--plugin", "FILE", scenario.plugins, "Load protocols of your own from this shared library");
}

Flag add_seed(Command& command, std::uint64_t& seed) {
    return command.count("--seed", seed, 0, std::numeric_limits<std::uint64_t>::max(),
                         "The seed of all that is random");
}

Flag add_threads(Command& command, std::uint32_t& threads) {
    return command.count("--threads", threads, 1, 1024, "Worker threads for each rank");
}

Flag add_backend(Command& command, qsm::BackendChoice& backend) {
    return command.choice("--backend", backend, names_of(backend), "The state back end of the global QSM");
}

Flag require_together(Flag one, Flag other) {
    other.not_empty().needs(one);
    return one.not_empty().needs(other);
}

Flag add_server(Command& command, ServerArguments& server) {
    Flag endpoint = command.text("--qsm", "ENDPOINT", server.endpoint,
                                 "Use the herald qsm serve at tcp://HOST:PORT as the global QSM");
    const Flag key = command.text("--qsm-key", "FILE", server.key_file, "This client's secret CURVE key");
    require_together(key, command.text("--qsm-server-key", "FILE", server.server_key_file, "That server's public key"))
        .needs(endpoint);
    return endpoint.not_empty();
}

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
