#pragma once

#include "herald/models/scenario/family.h"

namespace herald::repeater {

/// The family of repeater networks, which is the default for a scenario.
Family family();

}  // namespace herald::repeater
