#include <algorithm>
#include <numeric>

#include "herald/models/qkd/input/family.h"
#include "herald/models/repeater/input/family.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/models/switch/family.h"
#include "herald/support/diagnostics.h"
#include "herald/tests/fuzz/target.h"
#include "herald/tools/driver/simulation.h"

// An input is a scenario. A line that starts with "--file" begins a further file, and one with "--set " an override.

namespace herald::fuzz {
namespace {

/// Ends a run.
struct Enough : std::exception {};

/// Work that a scenario asks for in so many words is no finding.
bool is_small(const Model& model) {
    const Topology topology = model.topology();
    const LoadEstimate expected_load = model.load_estimate();
    const StateNeeds needs = model.states().value_or(StateNeeds{});
    Time longest = topology.other_delay == never ? Time{0} : topology.other_delay;
    for (const Channel& channel : topology.channels) longest = std::max(longest, channel.delay);
    return topology.nodes.size() <= 64 && std::accumulate(needs.sites.begin(), needs.sites.end(), 0.0) <= 2000 &&
           needs.state_values <= 4096 && expected_load.work_rate * longest.seconds() < 0.01;
}

void run_first_windows(Model& model) {
    Listeners listeners;
    listeners.note = require_printable;
    listeners.progress = [](const Progress& progress) {
        if (progress.windows > 100 || progress.events > 400) throw Enough();
    };
    try {
        simulate(model, {}, *single_rank(), listeners);
    } catch (const Enough&) {
        return;
    }
    for (const Model::Total& total : model.totals()) require_printable(total.text);
    std::ignore = model.tables();
}

struct KeyPath {
    std::string path;
    const Parameter* key;
};

void add_key_paths(const Section& section, const std::string& prefix, std::vector<KeyPath>& paths) {
    for (const Parameter* key : section.parameters) {
        std::string path = prefix + std::string(key->name);
        paths.push_back({path, key});
        if (key->shape != Shape::one) paths.push_back({path += key->shape == Shape::named ? ".x" : ".0", key});
        if (key->section != nullptr) add_key_paths(*key->section, path + ".", paths);
    }
}

/// Sets one of the keys that the scenario's family declares.
void add_override(std::string& input, Random& random) {
    static const auto by_family = [] {
        std::vector<std::pair<std::string_view, std::vector<KeyPath>>> all;
        for (const Family& family : {qkd::family(), egs::family(), repeater::family()}) {
            add_key_paths(*family.keys, "", all.emplace_back(family.node_type, std::vector<KeyPath>{}).second);
        }
        return all;
    }();
    const auto is_named = [&](const auto& family) { return input.find(family.first) != std::string::npos; };
    const std::vector<KeyPath>& paths = std::find_if(by_family.begin(), by_family.end() - 1, is_named)->second;
    const auto& [path, key] = paths[random.below(paths.size())];

    constexpr std::array others{"null", "true", "false", "[]", "{}", "[0,1]", "[[]]", "\"\"", "alice", "bob", "inf"};
    input += "\n--set " + path + "=";
    if (!key->choices.empty()) {
        input += key->choices[random.below(key->choices.size())];
    } else {
        const bool numeric = key->type <= ValueType::time;
        input += random.chance(numeric ? 0.9 : 0.1) ? awkward_number(random) : others[random.below(others.size())];
    }
}

Inputs scenario_seeds() {
    Inputs seeds;
    for (const char* name : {"chain", "purified_chain", "qkd_link", "qkd_relays", "switch"}) {
        seeds.push_back(sample("examples/" + std::string(name) + ".json"));
    }
    for (const char* name : {"chain3_expiry", "chain4_purify_swap", "link_single_heralded", "star_contention"}) {
        seeds.push_back(sample("tests/data/reference/" + std::string(name) + ".json"));
    }
    seeds.push_back(sample("examples/metro.json") + "\n--file" + sample("examples/random_traffic.json"));
    seeds.push_back(sample("tests/data/rough.json"));
    seeds.push_back(seeds[0] + "\n--set requests.0.memo_size=2\n--set stop_time=1.002s\n--set purification=expedient");
    seeds.push_back(seeds[0] +
                    "\n--set requests.0.memo_size=2\n--set protocol=swap_asap\n--set requests.*.fidelity=0.5");
    seeds.push_back(seeds[3] + "\n--set stop_time=2ms");
    seeds.push_back(seeds[4] + "\n--set stop_time=5ms");
    return seeds;
}

}  // namespace

bool read_and_run(std::string_view scenario, std::string_view circuit) {
    constexpr std::string_view file_mark = "\n--file";
    constexpr std::string_view set_mark = "\n--set ";
    std::vector<Source> files;
    std::vector<std::string> overrides;
    for (const std::string_view piece : pieces_of(scenario, "\n--")) {
        if (piece.starts_with(set_mark)) {
            overrides.emplace_back(piece.substr(set_mark.size()));
        } else {
            files.push_back({"s.json", std::string(piece.substr(piece.starts_with(file_mark) ? file_mark.size() : 0))});
        }
    }
    const auto open = [&](const std::string& path) { return Source{path, std::string(circuit)}; };
    try {
        const Scenario read = read_scenario(files, overrides, {.open = open});
        std::ranges::for_each(read.warnings, require_printable);
        std::ranges::for_each(read.notes, require_printable);
        if (const auto hint = read.model->missing_workload("s.json")) throw InputError(*hint);
        if (is_small(*read.model)) run_first_windows(*read.model);
        return true;
    } catch (const InputError& error) {
        return refused(error);
    }
}

Target scenario_target() {
    return {"scenario",
            [](std::string_view input) {
                static const std::string circuit = sample("examples/bit_and_phase.qasm");
                return read_and_run(input, circuit);
            },
            scenario_seeds,
            {"\n--set ", "\n--file{}",   "\"set\":{",  ".*.",           "[\"",     "\"]",
             "/*",       "*/",           "//",         "\\u001b",       "\\u202e", "\\ud800",
             "\\u0000",  "\xEF\xBB\xBF", "\xFF\xFE",   "null",          "true",    "NaN",
             "Infinity", ",]",           ",}",         "dB/m",          "GHz",     "\xC2\xB5s",
             "e-",       "\"path\":[",   "\"group\":", "\"template\":", "DQCNode"},
            [](std::string& input, Random& random) {
                (random.chance(0.6) ? add_override : replace_number)(input, random);
            }};
}

}  // namespace herald::fuzz
