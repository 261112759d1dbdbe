#include <fmt/core.h>

#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/load_scenario.h"
#include "herald/tools/report/json.h"
#include "herald/tools/report/output_file.h"
#include "herald/tools/report/text.h"

namespace herald {

void check_command(const CheckArguments& arguments, Transport& transport) {
    repeater::Scenario scenario = load_scenario(arguments.scenario, transport);
    const repeater::Network& network = scenario.network;
    if (auto hint = missing_workload(arguments.scenario, network)) scenario.warnings.push_back(std::move(*hint));
    tell_remarks(scenario, transport);
    if (transport.rank() != 0) return;
    print_result(arguments.json
                     ? check_json(scenario)
                     : fmt::format("{}, {}, {}, {}: no errors, {}\n", counted(network.routers.size(), "router"),
                                   counted(network.links.size(), "station"),
                                   counted(network.requests.size(), "request"),
                                   counted(network.random_requests.size(), "application"),
                                   counted(scenario.warnings.size(), "warning")));
}

}  // namespace herald
