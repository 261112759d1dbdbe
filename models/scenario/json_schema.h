#pragma once

#include <span>
#include <string>

namespace herald {

struct Family;

/// Returns a JSON Schema (2020-12) for one file of a scenario, from the declarations of `families`. The first family
/// takes the files whose nodes no other claims. Since files merge, only the entries of lists have required keys.
std::string json_schema(std::span<const Family> families);

/// Returns the JSON Schema of all the families that `read_scenario` knows.
std::string scenario_schema();

}  // namespace herald
