#include "herald/tools/cli/commands.h"

namespace herald {

void add_scaling_bench(Command& /*parent*/) {}

}  // namespace herald
