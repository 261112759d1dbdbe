#pragma once

#include <cstdint>

namespace herald {

/// Returns the t for which a variable of Student's distribution lies between -t and t with the probability
/// `confidence`. There must be at least one degree of freedom, and `confidence` must lie strictly between 0 and 1.
double student_t(std::uint64_t degrees_of_freedom, double confidence);

}  // namespace herald
