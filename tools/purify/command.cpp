#include "herald/tools/cli/commands.h"

namespace herald {

void add_purify(Command& /*parent*/) {}

}  // namespace herald
