#include "herald/support/statistics/student_t.h"

#include <map>

#include <gtest/gtest.h>

namespace herald {
namespace {

TEST(StudentT, QuantilesAreThoseOfScipy) {
    const std::map<std::uint64_t, double> known{
        {1, 12.706204736174694}, {2, 4.302652729749462},   {3, 3.1824463052837078},    {4, 2.7764451051977934},
        {9, 2.262157162798205},  {30, 2.0422724563012378}, {1000, 1.9623390808264083}, {99'999, 1.9599877077718442}};
    for (const auto& [degrees, t] : known) EXPECT_NEAR(student_t(degrees, 0.95), t, 1e-9) << degrees;
}

TEST(StudentT, WithOneDegreeOfFreedomIsCauchys) { EXPECT_NEAR(student_t(1, 0.5), 1, 1e-12); }

}  // namespace
}  // namespace herald
