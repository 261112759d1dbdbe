#pragma once

#include "herald/models/scenario/family.h"

namespace herald::qkd {

/// The family of QKD networks, whose nodes have the type `QKDNode`.
Family family();

}  // namespace herald::qkd
