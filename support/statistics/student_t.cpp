#include "herald/support/statistics/student_t.h"

#include <boost/math/distributions/students_t.hpp>

namespace herald {

double student_t(std::uint64_t degrees_of_freedom, double confidence) {
    return boost::math::quantile(boost::math::students_t(static_cast<double>(degrees_of_freedom)),
                                 (1 + confidence) / 2);
}

}  // namespace herald
