#pragma once

#include "herald/models/scenario/family.h"

namespace herald::repeater {

Family family();

}  // namespace herald::repeater
