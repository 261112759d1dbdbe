#pragma once

#include "herald/models/scenario/family.h"

namespace herald::egs {

Family family();

}  // namespace herald::egs
