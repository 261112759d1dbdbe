#include "herald/tools/cli/commands.h"

namespace herald {

void add_switch(Command& /*parent*/) {}

}  // namespace herald
