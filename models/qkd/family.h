#pragma once

#include "herald/models/scenario/family.h"

namespace herald::qkd {

Family family();

}  // namespace herald::qkd
