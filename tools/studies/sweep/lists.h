#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Lists and ranges, as `--vary` and `--seeds` spell them. Each reader throws `InputError` with the cause.
namespace herald::sweep {

inline constexpr std::uint64_t max_runs = 100'000;

/// Cuts at each `separator` outside brackets, braces and double quotes, and drops the blanks around each part.
std::vector<std::string_view> split_outside(std::string_view text, char separator);

/// Returns each value of a list as a `--set` takes it, with the ranges written out.
std::vector<std::string> read_values(std::string_view text);

/// Returns the seeds in rising order. A number alone is a count of seeds from 0.
std::vector<std::uint64_t> read_seeds(std::string_view text);

/// What follows the number in `text`, if that is a unit. Otherwise empty.
std::string_view unit_in(std::string_view text);

/// `text` as a finite number of `unit`s. With an empty `unit`, it must be a plain number.
std::optional<double> number_in(std::string_view text, std::string_view unit);

}  // namespace herald::sweep
