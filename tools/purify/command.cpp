#include <filesystem>

#include <fmt/format.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/cli/load_scenario.h"
#include "herald/tools/purify/sweep.h"

namespace herald {
namespace study {
namespace {

constexpr std::array<std::string_view, 3> method_names{"auto", "exact", "sampled"};

struct Arguments {
    std::string protocol;
    std::optional<std::string> state;
    std::optional<std::string> kraus;
    Setup setup;  ///< But for what comes from files.
    SweepOptions options;
};

purify::Protocol load_protocol(const std::string& name, Transport& transport) {
    if (auto protocol = purify::built_in(name)) return std::move(*protocol);
    on_first_rank(transport, [&] {
        std::error_code unknown;
        if (name.find_first_of("./") != std::string::npos || std::filesystem::exists(name, unknown)) return;
        throw InputError(fmt::format("{} is neither a file nor one of {}{}", in_quotes(name),
                                     fmt::join(purify::built_in_names, ", "),
                                     suggestion(name, purify::built_in_names)));
    });
    return purify::read_qasm(load_source(name, transport));
}

void run_study(Arguments& arguments, bool sampling_asked, Transport& transport) {
    Setup& setup = arguments.setup;
    if (sampling_asked && setup.method == Method::exact)
        throw InputError("--samples and --seed have no effect with --method exact");
    setup.protocol = load_protocol(arguments.protocol, transport);
    if (arguments.state) setup.state = read_state(load_source(*arguments.state, transport));
    if (arguments.kraus) setup.kraus = read_kraus(load_source(*arguments.kraus, transport));
    const Study study(std::move(setup));
    if (sampling_asked && !study.sampled() && transport.rank() == 0) {
        tell("note", "this study is exact, so --samples and --seed have no effect; --method sampled forces sampling");
    }
    run_sweep(study, arguments.options, transport);
}

/// Returns the flag of each.
std::vector<Flag> add_parameters(Command& command, Grid& grid) {
    std::vector<Flag> flags;
    for (const ParameterSpec& spec : parameter_specs) {
        const auto read = [&grid, parameter = static_cast<Parameter>(flags.size())](const std::string& text) {
            grid.read_axis(parameter, text);
        };
        const char* kind = std::array{"N,...", "X,...", "TIME,..."}[static_cast<std::size_t>(spec.kind)];
        flags.push_back(command.value(std::string(spec.flag), kind, read, std::string(spec.help)));
        if (spec.usual != forever) flags.back().shown_default(fmt::format("{}", spec.usual));
    }
    return flags;
}

}  // namespace
}  // namespace study

void add_purify(Command& herald) {
    Command command = herald.subcommand(
        "purify",
        "Study a purification circuit under noise; a parameter takes a list A,B or a range FROM:TO:COUNT[:log]");
    auto& arguments = command.keep<study::Arguments>();
    study::SweepOptions& options = arguments.options;
    command
        .text("protocol", "NAME|FILE", arguments.protocol,
              fmt::format("One of {}, or a circuit in OpenQASM 2", fmt::join(purify::built_in_names, ", ")))
        .required();

    std::vector<Flag> parameters = study::add_parameters(command, arguments.setup.grid);
    command.toggle("--pump", arguments.setup.pumps, "Each round purifies the last one's pair with raw pairs")
        .needs(parameters[study::rounds]);
    Flag state = command.text("--state", "FILE", arguments.state, "Raw pairs have this density matrix, in JSON");
    state.not_empty().excludes(parameters[study::input_fidelity]);
    for (const study::Parameter weight : {study::psi_plus, study::psi_minus, study::phi_minus}) {
        parameters[weight].excludes(state).excludes(parameters[study::input_fidelity]);
    }
    command.text("--kraus", "FILE", arguments.kraus, "Kraus operators for inputs, gates or measurements, in JSON")
        .not_empty();

    command.choice("--method", arguments.setup.method, study::method_names,
                   "Density matrices or kets; auto samples beyond 7 live pairs");
    const Flag samples = command.count("--samples", options.samples, 1, 1'000'000'000, "Kets for each point and stage");
    const Flag seed = add_seed(command, options.seed);

    command.json(options.outputs.json);
    command.text("--out", "FILE", options.outputs.out, "Write a CSV row for each point; - is standard output")
        .not_empty();
    command.text("--stages", "FILE", options.outputs.stages, "The same for each stage of each point").not_empty();
    command.toggle("--force", options.outputs.force, "Replace earlier results");
    add_threads(command, options.crew.threads);
    add_backend(command, options.crew.backend);
    add_server(command, options.crew.server);
    command.on_run([&arguments, samples, seed](Transport& transport) {
        study::run_study(arguments, samples.given() || seed.given(), transport);
    });
}

}  // namespace herald
