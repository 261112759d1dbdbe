#include "herald/tools/cli/purify_arguments.h"

#include <filesystem>

#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/driver/first_rank.h"

namespace herald::study {
namespace {

constexpr std::array<std::string_view, 3> method_names{"auto", "exact", "sampled"};

purify::Protocol load_protocol(const std::string& name, const Opener& open, Transport& transport) {
    if (auto protocol = purify::built_in(name)) return std::move(*protocol);
    on_first_rank(transport, [&] {
        std::error_code unknown;
        if (name.find_first_of("./") != std::string::npos || std::filesystem::exists(name, unknown)) return;
        throw InputError(fmt::format("{} is neither a file nor one of {}{}", in_quotes(name),
                                     fmt::join(purify::built_in_names, ", "),
                                     suggestion(name, purify::built_in_names)));
    });
    return purify::read_qasm(open(name));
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
        if (spec.default_value != forever) flags.back().shown_default(fmt::format("{}", spec.default_value));
    }
    return flags;
}

bool asks_for_sampling(const Arguments& arguments) {
    return std::ranges::any_of(arguments.sampling_flags, &Flag::given);
}

}  // namespace

void add_study(Command& command, Arguments& arguments) {
    command
        .text("protocol", "NAME|FILE", arguments.protocol,
              fmt::format("One of {}, or a circuit in OpenQASM 2", fmt::join(purify::built_in_names, ", ")))
        .required();

    std::vector<Flag> parameters = add_parameters(command, arguments.setup.grid);
    command.toggle("--pump", arguments.setup.pumps, "Each round purifies the last one's pair with raw pairs")
        .needs(parameters[rounds]);
    Flag state = command.text("--state", "FILE", arguments.state, "Raw pairs have this density matrix, in JSON");
    state.not_empty().excludes(parameters[input_fidelity]);
    for (const Parameter weight : {psi_plus, psi_minus, phi_minus}) {
        parameters[weight].excludes(state).excludes(parameters[input_fidelity]);
    }
    command.text("--kraus", "FILE", arguments.kraus, "Kraus operators for inputs, gates or measurements, in JSON")
        .not_empty();

    command.choice("--method", arguments.setup.method, method_names,
                   "Density matrices or kets; auto samples beyond 7 live pairs");
    const Flag samples =
        command.count("--samples", arguments.sweep.samples, 1, 1'000'000'000, "Kets for each point and stage");
    const Flag seed = add_seed(command, arguments.sweep.seed);
    arguments.sampling_flags = {samples, seed};
    add_threads(command, arguments.sweep.workers.threads);
}

Study load_study(const Arguments& arguments, const Opener& open, Transport& transport) {
    Setup setup = arguments.setup;
    if (asks_for_sampling(arguments) && setup.method == Method::exact)
        throw InputError("--samples and --seed have no effect with --method exact");
    setup.protocol = load_protocol(arguments.protocol, open, transport);
    if (arguments.state) setup.state = read_state(open(*arguments.state));
    if (arguments.kraus) setup.kraus = read_kraus(open(*arguments.kraus));
    return Study(std::move(setup));
}

std::optional<std::string> unused_flags_note(const Arguments& arguments, const Study& study) {
    if (study.sampled() || !asks_for_sampling(arguments)) return std::nullopt;
    return "this study is exact, so --samples and --seed have no effect; --method sampled forces sampling";
}

}  // namespace herald::study
