#pragma once

#include "herald/models/family.h"

namespace herald::repeater {

Family family();

}  // namespace herald::repeater
