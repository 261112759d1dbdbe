#pragma once

#include <cstdint>
#include <vector>

#include "herald/support/random.h"

namespace herald {

/// The random links of Korniss et al.: `linked` of `count` processors, chosen at random, are paired off at random.
/// One that is left over looks to another that does not look back. The rest are their own partners.
std::vector<std::uint32_t> random_partners(std::uint32_t count, std::uint32_t linked, Random& random);

}  // namespace herald
