#pragma once

#include <span>
#include <string>

namespace herald {

struct Family;

/// A JSON Schema (2020-12) for one file of a scenario, from the declarations of `families`. The first takes the files
/// whose nodes no other claims. Since files merge, only the entries of lists have keys that are required.
std::string json_schema(std::span<const Family> families);

/// That of all the families that `read_scenario` knows.
std::string scenario_schema();

}  // namespace herald
