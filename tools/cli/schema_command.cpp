#include "herald/models/scenario/json_schema.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/results/output_file.h"

namespace herald {

void add_schema(Command& herald) {
    Command command = herald.subcommand("schema", "Print the JSON Schema of scenario files, for an editor");
    command.on_run([](Transport& transport) {
        if (transport.rank() == 0) print_result(scenario_schema());
    });
}

}  // namespace herald
