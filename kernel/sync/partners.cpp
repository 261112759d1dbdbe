#include "herald/kernel/sync/partners.h"

#include <numeric>

namespace herald {

std::vector<std::uint32_t> random_partners(std::uint32_t count, std::uint32_t linked, Random& random) {
    std::vector<std::uint32_t> partners(count);
    std::iota(partners.begin(), partners.end(), 0);
    std::vector<std::uint32_t> order = partners;
    for (std::uint32_t left = count; left > 1; --left) std::swap(order[left - 1], order[random.below(left)]);
    for (std::uint32_t place = 0; place < linked; ++place) {
        partners[order[place]] = order[(place ^ 1U) < linked ? place ^ 1U : (place + 1) % count];
    }
    return partners;
}

}  // namespace herald
