#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/json/json_writer.h"
#include "herald/support/quantity.h"
#include "herald/support/wording.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/generate/import/import.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"

namespace herald::generate {
namespace {

/// A flag's value must have its unit: a plain 10 could be meant as anything.
Decimal quantity_of(const std::string& text, Unit unit) {
    const std::optional<Decimal> quantity = parse_decimal(text) ? std::nullopt : parse_quantity(text, unit);
    if (!quantity) {
        throw InputError(
            fmt::format("{} is not a number with one of the units {}", in_quotes(text), symbols_like(unit)));
    }
    return *quantity;
}

double metres_of(const std::string& text) {
    const double metres = quantity_of(text, Unit::metres).to_double();
    if (metres < 0 || metres > 1e9) throw InputError(in_quotes(text) + " is not from 0 to 1e9 m");
    return metres;
}

/// Into a `Time` or an optional one.
template <class Target>
Flag add_time(Command& command, const std::string& name, Target& into, Time most, const std::string& help) {
    const auto read = [&into, most](const std::string& text) {
        const std::uint64_t ps = quantity_of(text, Unit::picoseconds).rounded().value_or(0);
        if (ps == 0 || ps > static_cast<std::uint64_t>(most.ps)) {
            throw InputError(fmt::format("{} is not from 1 ps to {}", in_quotes(text), with_unit(most)));
        }
        into = Time{static_cast<std::int64_t>(ps)};
    };
    return command.value(name, "TIME", read, help);
}

Flag add_length(Command& command, const std::string& name, std::optional<double>& into, const std::string& help) {
    const auto read = [&into](const std::string& text) { into = metres_of(text); };
    return command.value(name, "LENGTH", read, help);
}

/// `workload` holds the default, and after parsing the choice.
void add_workload(Command& command, RepeaterOptions& options, Workload workload) {
    command.choice("--workload", options.workload.emplace(workload), workload_names,
                   "One flow across the network, a flow from every router, or no requests");
    const auto read_memories = [&options](const std::string& text) {
        options.memories = static_cast<std::uint32_t>(Command::read_count(text, 1, 500'000));
    };
    command.value("--memories", "N", read_memories,
                  "A flow's memories at each end of each link: 50 end to end, and else 25");
    add_time(command, "--duration", options.duration, latest_time,
             "How long the flows last: 100ms end to end, and else 50ms");
    add_seed(command, options.seed);
}

/// Adds the flags for the output, and has the command write what `make` returns.
void write_scenario(Command& command, std::function<std::string()> make) {
    struct Output {
        std::string file;
        bool force = false;
        bool json = false;
    };
    auto& output = command.keep<Output>();
    const Flag out =
        command.text("--out", "FILE", output.file, "Write to this file, not to standard output").not_empty();
    command.toggle("--force", output.force, "Replace that file if it exists").needs(out);
    command.toggle("--json", output.json, "Print one JSON object: the scenario, or with --out the file's name");
    command.on_run_alone("start it without a launcher", [&output, make = std::move(make)] {
        if (output.file.empty()) return print_result(make());
        OutputFile file(output.file, replace_if(output.force));
        file.write(make());
        file.finish();
        if (!output.json) return;
        std::string text;
        JsonWriter json(text, JsonLayout::spaced);
        json.begin_object().member("format", 1).member("version", HERALD_VERSION).member("file", output.file).end();
        print_result(text + '\n');
    });
}

void add_shape(Command& generate, Shape shape, const std::string& help) {
    Command command = generate.subcommand(std::string(shape_names[static_cast<std::size_t>(shape)]), help);
    auto& size = command.keep<ShapeOptions>();
    auto& options = command.keep<RepeaterOptions>();
    size.shape = shape;
    command.count("--routers", size.routers, 2, most_routers, "The number of routers");
    if (shape == Shape::caveman) command.count("--cave-size", size.cave_size, 3, 2000, "The routers of a clique");
    if (shape == Shape::grid) {
        command.count("--columns", size.columns, 1, most_routers, "The routers of a row").shown_default("a square");
    }
    const bool chain = shape == Shape::linear;
    add_length(command, "--distance", options.distance, "The length of each link")
        .shown_default(chain ? "1km" : "10km");
    add_time(command, "--classical-delay", options.classical_delay, longest_delay,
             "Between any two nodes: 300us, or as long as light takes over a link if that is longer");
    add_workload(command, options, chain ? Workload::end_to_end : Workload::flows);
    write_scenario(command, [&size, &options] { return repeater_scenario(size, options); });
}

void add_import(Command& generate) {
    Command command = generate.subcommand("import", "Routers and links from a GraphML, GML or SNDlib file");
    auto& file = command.keep<std::string>();
    auto& lengths = command.keep<LengthOptions>();
    auto& options = command.keep<RepeaterOptions>();
    command.text("file", "FILE", file, "The graph").required();
    std::array sources{
        command.text("--length", "NAME", lengths.attribute, "Take lengths from this attribute of the edges"),
        command.text("--lat-lon", "NAME,NAME", lengths.lat_lon, "Or from these attributes of the nodes, in degrees"),
        command.text("--plane", "NAME,NAME", lengths.plane, "Or from these, which are coordinates on a plane"),
        add_length(command, "--distance", options.distance, "Or give every link this length")};
    for (std::size_t i = 0; i < sources.size(); ++i) {
        sources[i].not_empty();
        for (std::size_t j = 0; j < i; ++j) sources[i].excludes(sources[j]);
    }
    const auto read_unit = [&lengths](const std::string& text) {
        const bool bare = parse_quantity("1 " + text, Unit::metres).has_value();
        lengths.unit = metres_of(bare ? "1 " + text : text);
        if (lengths.unit == 0) throw InputError("must be above 0");
    };
    command.value("--unit", "LENGTH", read_unit, "What 1 stands for in lengths or on the plane, as in km or 50m")
        .excludes(sources[1])
        .excludes(sources[3]);
    add_length(command, "--missing-length", lengths.missing, "For the links whose length the file does not give")
        .excludes(sources[3]);
    add_time(command, "--classical-delay", options.classical_delay, longest_delay,
             "The least between two routers; it is longer where light needs longer")
        .shown_default("300us");
    add_workload(command, options, Workload::flows);
    write_scenario(command, [&file, &lengths, &options] {
        Imported imported = import_scenario(read_source(file), lengths, options);
        for (const std::string& note : imported.notes) tell("note", note);
        return std::move(imported.scenario);
    });
}

void add_qkd(Command& generate) {
    Command command = generate.subcommand("qkd", "QKD terminals, joined by a random directed graph");
    auto& options = command.keep<QkdOptions>();
    command.count("--nodes", options.nodes, 2, most_routers, "The number of terminals");
    command.number("--degree", options.degree, 0, most_routers, "The mean number of channels that leave a terminal");
    add_time(command, "--duration", options.duration, latest_time, "How long the sessions last").shown_default("20ms");
    add_seed(command, options.seed);
    write_scenario(command, [&options] { return qkd_scenario(options); });
}

}  // namespace
}  // namespace herald::generate

namespace herald {

void add_generate(Command& herald) {
    using generate::Shape;
    Command command = herald.subcommand("generate", "Make a scenario");
    generate::add_shape(command, Shape::linear, "A chain of routers");
    generate::add_shape(command, Shape::ring, "A closed chain");
    generate::add_shape(command, Shape::star, "Routers around a hub");
    generate::add_shape(command, Shape::grid, "Routers in rows and columns");
    generate::add_shape(command, Shape::caveman, "Cliques, connected in a cycle");
    generate::add_shape(command, Shape::internet, "A random network like that of the Internet's autonomous systems");
    generate::add_import(command);
    generate::add_qkd(command);
}

}  // namespace herald
