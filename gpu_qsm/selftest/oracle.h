#pragma once

#include <vector>

#include "herald/gpu_qsm/selftest/script.h"

namespace herald::qsm::test {

/// Returns the answer to each call, worked out the textbook way: on complex kets or density matrices, one gate after
/// another. The oracle shares no arithmetic with the product, not even the table of gates, and takes its rules for
/// sampling from the manual.
std::vector<Answer> oracle_answers(const Script& script, Formalism formalism);

}  // namespace herald::qsm::test
