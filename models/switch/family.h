#pragma once

#include "herald/models/scenario/family.h"

namespace herald::egs {

/// The family of networks that have a node of type `EntanglementSwitch`.
Family family();

}  // namespace herald::egs
