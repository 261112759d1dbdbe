#include "herald/tools/cli/commands.h"

namespace herald {

void add_partition(Command& /*parent*/) {}

}  // namespace herald
