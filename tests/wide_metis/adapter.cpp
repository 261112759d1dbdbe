// The two calls of a 64-bit METIS that the partitioner makes, on top of the installed library of any width.

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <metis.h>

using Wide = std::int64_t;

// NOLINTBEGIN(readability-identifier-naming): the names follow METIS's.
extern "C" int wide_SetDefaultOptions(Wide* options) {
    std::array<idx_t, METIS_NOPTIONS> own{};
    const int status = METIS_SetDefaultOptions(own.data());
    std::ranges::copy(own, options);
    return status;
}

extern "C" int wide_PartGraphRecursive(const Wide* nodes, const Wide* constraints, const Wide* first,
                                       const Wide* neighbours, const Wide* weights, const Wide* /*sizes*/,
                                       const Wide* traffic, const Wide* parts, const double* shares,
                                       const double* /*imbalances*/, const Wide* options, Wide* cut, Wide* part_of) {
    const auto own = [](const Wide* numbers, Wide count) { return std::vector<idx_t>(numbers, numbers + count); };
    const Wide arcs = first[*nodes];
    std::vector<real_t> own_shares(shares, shares + *parts);
    std::vector<idx_t> own_part_of(*nodes);
    idx_t own_cut = 0;
    const int status = METIS_PartGraphRecursive(
        own(nodes, 1).data(), own(constraints, 1).data(), own(first, *nodes + 1).data(), own(neighbours, arcs).data(),
        own(weights, *nodes).data(), nullptr, own(traffic, arcs).data(), own(parts, 1).data(), own_shares.data(),
        nullptr, own(options, METIS_NOPTIONS).data(), &own_cut, own_part_of.data());
    *cut = own_cut;
    std::ranges::copy(own_part_of, part_of);
    return status;
}
// NOLINTEND(readability-identifier-naming)
