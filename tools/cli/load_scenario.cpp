#include "herald/tools/cli/load_scenario.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/scenario/source.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/report/json.h"

namespace herald {
namespace {

/// `text` as one word of a shell command.
std::string shell_word(std::string_view text) {
    const auto plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view("_-./").find(static_cast<char>(c)) != std::string_view::npos;
    };
    if (!text.empty() && std::ranges::all_of(text, plain)) return std::string(text);
    std::string word = "'";
    for (const char character : printable(text)) word += character == '\'' ? "'\\''" : std::string(1, character);
    return word + "'";
}

}  // namespace

repeater::Scenario load_scenario(const ScenarioArguments& arguments, Transport& transport) {
    std::vector<Source> sources;
    on_first_rank(transport, [&] {
        for (const std::string& file : arguments.files) sources.push_back(read_source(file));
    });
    if (transport.ranks() > 1) {
        Bytes bytes;
        for (const Source& source : sources) {
            put_list(bytes, source.name);
            put_list(bytes, source.bytes);
        }
        transport.broadcast(bytes);
        sources.clear();
        for (ByteReader reader(bytes); !reader.done();) {
            reader.append_list(sources.emplace_back().name);
            reader.append_list(sources.back().bytes);
        }
    }
    return repeater::read_scenario(sources, arguments.overrides);
}

void tell_remarks(const repeater::Scenario& scenario, const Transport& transport) {
    if (transport.rank() != 0) return;
    for (const std::string& warning : scenario.warnings) tell("warning", warning);
    for (const std::string& note : scenario.notes) tell("note", note);
}

std::optional<std::string> missing_workload(const ScenarioArguments& arguments, const repeater::Network& network) {
    if (!network.requests.empty() || !network.random_requests.empty()) return std::nullopt;

    std::array<std::string, 2> ends{R"("alice")", R"("bob")"};
    std::uint32_t memories = 5;
    for (std::size_t arm = 0; arm < 2 && !network.links.empty(); ++arm) {
        const repeater::RouterSpec& router = network.router(network.links.front().arms[arm].router);
        ends[1 - arm] = json_string(router.name);
        memories = std::clamp(router.memories, 1U, memories);
    }
    std::string files;
    for (const std::string& file : arguments.files) files += shell_word(file) + " ";
    return fmt::format(
        "{0}: no \"requests\" and no \"applications\", so there is nothing to simulate. Save a workload such as this\n"
        "  as workload.json:\n\n"
        "    {{\"stop_time\": \"3s\", \"requests\": [{{\"initiator\": {1}, \"responder\": {2},\n"
        "      \"start_time\": \"1s\", \"end_time\": \"2s\", \"memo_size\": {3}, \"fidelity\": 0.8}}]}}\n\n"
        "  and name it after the topology:\n\n"
        "    herald run {4}workload.json",
        printable(arguments.files.back()), ends[0], ends[1], memories, files);
}

}  // namespace herald
