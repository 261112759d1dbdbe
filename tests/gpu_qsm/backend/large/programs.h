#pragma once

#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm::large::test {

/// A program with what it runs on.
struct Case {
    Program program;
    std::uint64_t sample = 0;
    std::vector<double> first;
    std::vector<double> second;
};

struct Result {
    std::uint32_t outcome = 0;
    std::vector<double> output;

    friend bool operator==(const Result&, const Result&) = default;
};

/// Any join, spread, local steps and collapse that a program may have, on a vector of 2^`bits` numbers.
Case random_case(std::uint64_t seed, unsigned bits, unsigned steps);

/// Does what program.h says, a number at a time.
Result interpreted(const Case& given);

}  // namespace herald::qsm::large::test
