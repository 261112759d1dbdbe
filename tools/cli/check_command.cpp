#include <fmt/format.h>

#include "herald/models/scenario/json_schema.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/run/load_scenario.h"
#include "herald/tools/run/summary.h"

namespace herald {
namespace {

struct CheckArguments {
    ScenarioArguments scenario;
    bool json = false;
};

void check_command(const CheckArguments& arguments, Transport& transport) {
    Scenario scenario = load_scenario(arguments.scenario, transport);
    if (auto hint = missing_workload(arguments.scenario, *scenario.model))
        scenario.warnings.push_back(std::move(*hint));
    tell_remarks(scenario, transport);
    if (transport.rank() != 0) return;
    std::vector<std::string> counts;
    for (const Model::Count& count : scenario.model->counts()) counts.push_back(counted(count.number, count.noun));
    print_result(arguments.json ? check_json(scenario)
                                : fmt::format("{}: no errors, {}\n", fmt::join(counts, ", "),
                                              counted(scenario.warnings.size(), "warning")));
}

}  // namespace

void add_check(Command& herald) {
    Command command = herald.subcommand("check", "Read a scenario and report what is wrong with it");
    auto& check = command.keep<CheckArguments>();
    add_scenario(command, check.scenario);
    command.json(check.json);
    command.on_run([&check](Transport& transport) { check_command(check, transport); });
}

void add_schema(Command& herald) {
    Command command = herald.subcommand("schema", "Print the JSON Schema of scenario files, for an editor");
    command.on_run([](Transport& transport) {
        if (transport.rank() == 0) print_result(scenario_schema());
    });
}

}  // namespace herald
