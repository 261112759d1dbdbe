#include "herald/support/statistics/exact_mean.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <fmt/core.h>

namespace herald {
namespace {

constexpr double fixed_point_one = 0x1p52;

}  // namespace

void ExactMean::add(double value) {
    if (!(value > -1e-9 && value < 1 + 1e-9)) throw std::logic_error(fmt::format("a fidelity came out as {}", value));
    sum_ += static_cast<std::uint64_t>(std::llround(std::clamp(value, 0.0, 1.0) * fixed_point_one));
    ++count_;
}

void ExactMean::add(const ExactMean& other) {
    sum_ += other.sum_;
    count_ += other.count_;
}

std::optional<double> ExactMean::mean() const {
    if (count_ == 0) return std::nullopt;
    const auto whole_units = static_cast<std::uint64_t>(sum_ / count_);
    return std::round(static_cast<double>(whole_units) / fixed_point_one * 1e12) / 1e12;
}

}  // namespace herald
