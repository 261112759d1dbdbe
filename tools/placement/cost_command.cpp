#include "herald/tools/cli/commands.h"

namespace herald {

void add_cost_bench(Command& /*parent*/) {}

}  // namespace herald
