#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>

namespace herald::sweep {

inline constexpr double confidence = 0.95;

/// The t that a variable of Student's distribution lies within, either way, with the chance `confidence`.
double student_t(std::uint64_t degrees_of_freedom);

struct Estimate {
    std::uint64_t n = 0;
    std::optional<double> mean{};            ///< Needs one value.
    std::optional<double> standard_error{};  ///< This and the interval need two.
    std::optional<double> low{};
    std::optional<double> high{};
};

/// Estimates means from independent values.
class Estimator {
  public:
    Estimate operator()(std::span<const double> values);

  private:
    std::map<std::uint64_t, double> known_t_;
};

}  // namespace herald::sweep
