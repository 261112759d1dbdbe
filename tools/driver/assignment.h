#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "herald/models/scenario/model.h"
#include "herald/tools/driver/options.h"

namespace herald {

/// By node, one of `workers`. The same arguments give the same answer. `notes` gains where that departs from what the
/// options asked for. Throws `InputError` if the partition is to come from the file and that gives a node no group.
std::vector<std::uint32_t> assign_workers(const Model& model, const Topology& topology, const RunOptions& options,
                                          std::uint32_t workers, std::vector<std::string>& notes);

}  // namespace herald
