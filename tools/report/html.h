#pragma once

#include <span>
#include <string>

#include "herald/tools/report/results.h"

namespace herald::page {

/// Returns one page that shows the results and needs no other file. Throws `std::runtime_error` if the program was
/// built without Chart.js.
std::string html_of(std::span<const Result> results);

}  // namespace herald::page
