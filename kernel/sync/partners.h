#pragma once

#include <cstdint>
#include <vector>

#include "herald/support/random.h"

namespace herald {

/// Returns the partner of each of `count` processors, for the random links of Korniss et al. `linked` of them are
/// chosen at random and paired off. If `linked` is odd, the last gets a partner that does not have it in return. The
/// other processors are their own partners.
std::vector<std::uint32_t> random_partners(std::uint32_t count, std::uint32_t linked, Random& random);

}  // namespace herald
