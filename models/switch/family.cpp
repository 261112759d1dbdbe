#include "herald/models/switch/family.h"

namespace herald::egs {

Family family() { return {}; }

}  // namespace herald::egs
