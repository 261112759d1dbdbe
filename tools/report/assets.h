#pragma once

#include <string_view>

/// Files that the build puts into the program; see assets.cmake.
namespace herald::page {

/// The HTML, with a place such as @script@ for each of the other parts.
std::string_view frame();
std::string_view style();
std::string_view script();

/// Chart.js. Both are empty if the build did not find it.
std::string_view library();
std::string_view library_licence();

}  // namespace herald::page
