#include "herald/models/qkd/family.h"

namespace herald::qkd {

Family family() { return {}; }

}  // namespace herald::qkd
