#pragma once

#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/backend/large/tile_gate.h"

namespace herald::qsm::large {

using Gates = std::vector<const TileGate*>;

/// The bits on which any of these gates acts.
std::uint32_t bits_touched(const Gates& gates);

/// Chooses the next gates to run together, removes them from `waiting`, and returns them in order. It seeks as many as
/// it can that may run before all the rest and that, with the bits `given`, act on at most `limit` bits. If no gate
/// fits the limit, it takes the first one anyway.
Gates take_gates(Gates& waiting, std::uint32_t given, unsigned limit);

}  // namespace herald::qsm::large
