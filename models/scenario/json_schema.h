#pragma once

#include <string>

namespace herald {

/// Returns a JSON Schema (2020-12) for one file of a scenario, from the declarations of all families. The first family
/// takes the files whose nodes no other claims. Since files merge, only the entries of lists have required keys.
std::string scenario_schema();

}  // namespace herald
