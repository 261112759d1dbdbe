#pragma once

#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/backend/large/tile_gate.h"

namespace herald::qsm::large {

using Gates = std::vector<const TileGate*>;

/// The bits on which any of these gates acts.
std::uint32_t bits_touched(const Gates& gates);

/// Removes from `waiting`, and returns in order, many gates that may run before all the rest and that, together with
/// `given`, act on at most `limit` bits. If no gate fits, it takes the first all the same.
Gates take_gates(Gates& waiting, std::uint32_t given, unsigned limit);

}  // namespace herald::qsm::large
