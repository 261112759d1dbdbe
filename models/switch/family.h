#pragma once

#include "herald/models/family.h"

namespace herald::egs {

Family family();

}  // namespace herald::egs
