#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "herald/models/scenario/model.h"
#include "herald/tools/driver/options.h"

namespace herald {

/// Returns each node's worker, below `workers`. The same arguments give the same answer. A line is added to `notes`
/// wherever that departs from the options. Throws `InputError` if the method is `file` and a router has no group.
std::vector<std::uint32_t> assign_workers(const Model& model, const Topology& topology, const RunOptions& options,
                                          std::uint32_t workers, std::vector<std::string>& notes);

}  // namespace herald
