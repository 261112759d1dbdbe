#pragma once

#include <span>
#include <string>
#include <string_view>

#include "herald/tools/report/results.h"

namespace herald::page {

// The build puts these files into the program; see assets.cmake.

/// The HTML, with a place such as @script@ for each of the other parts.
std::string_view frame();
std::string_view style();
std::string_view script();

/// Chart.js. Both are empty if the build did not find it.
std::string_view library();
std::string_view library_licence();

/// Returns one page that shows the results and needs no other file. Throws `std::runtime_error` if the program was
/// built without Chart.js.
std::string html_of(std::span<const Result> results);

}  // namespace herald::page
