#pragma once

#include "herald/tools/driver/global_link.h"

namespace herald {

/// Returns a link to a global QSM inside rank 0, whose requests and replies travel over `transport`, as the ranks'
/// events do. Only rank 0 passes a `backend`.
std::unique_ptr<GlobalLink> make_transport_link(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend,
                                                Transport& transport);

}  // namespace herald
