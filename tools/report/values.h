#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/source.h"

/// What the readers of JSON and CSV have in common.
namespace herald::page {

/// The values that the script relies on in an object or a row. Each is a list of names with spaces between them.
struct Needs {
    std::string_view numbers{};
    std::string_view numbers_or_none{};
    std::string_view texts{};
    std::string_view flags{};
};

std::vector<std::string_view> names_in(std::string_view list, char separator = ' ');

/// A number as JSON, or nothing if `text` is none. NaN becomes null. One that a browser would round, such as a large
/// seed, or could not read, as infinity, becomes a string.
std::optional<std::string> json_number(std::string_view text);

/// `read_source`, with the limit of what a browser can show: 128 MiB.
Source read_saved(const std::filesystem::path& path);

}  // namespace herald::page
