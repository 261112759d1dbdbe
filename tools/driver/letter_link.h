#pragma once

#include "herald/tools/driver/global_link.h"

namespace herald {

/// A global QSM inside rank 0, whose requests and replies go the same way as the ranks' mail. Only rank 0 has a
/// `backend`.
std::unique_ptr<GlobalLink> make_letter_link(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend,
                                             Transport& transport);

}  // namespace herald
