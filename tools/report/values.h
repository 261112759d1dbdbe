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
struct RequiredFields {
    std::string_view numbers{};
    std::string_view numbers_or_none{};
    std::string_view texts{};
    std::string_view flags{};
};

/// Splits `list` at each `separator`. The views point into `list`.
std::vector<std::string_view> names_in(std::string_view list, char separator = ' ');

/// A number as JSON, or nothing if `text` is none. NaN becomes null. One that a browser would round, such as a large
/// seed, or could not read, as infinity, becomes a string.
std::optional<std::string> json_number(std::string_view text);

/// As `read_source`, but it also throws `InputError` for a file above 128 MiB, which a browser could not show.
Source read_saved(const std::filesystem::path& path);

}  // namespace herald::page
