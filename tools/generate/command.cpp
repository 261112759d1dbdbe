#include "herald/tools/cli/commands.h"

namespace herald {

void add_generate(Command& /*parent*/) {}

}  // namespace herald
