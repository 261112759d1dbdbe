#pragma once

#include "herald/models/family.h"

namespace herald::qkd {

Family family();

}  // namespace herald::qkd
