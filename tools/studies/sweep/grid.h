#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/table.h"

/// The runs of a sweep, from the lists and ranges of `--vary` and `--seeds`. Each reader of those throws `InputError`
/// with the cause.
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

/// Values of the scenario that are varied, and are always equal.
struct Variable {
    std::string name;  ///< The paths as they were typed.
    std::vector<std::string> paths;
    std::vector<std::string> values;  ///< Each as a `--set` takes it.
    std::size_t axis = 0;             ///< The variables of one `--vary` move in step.

    std::vector<Cell> cells{};  ///< By value: numbers if all are plain ones, and otherwise texts.
    std::string unit{};         ///< That of the first value, if all have units of one kind.
    std::vector<Cell> in_unit{};

    [[nodiscard]] std::string name_in_unit() const { return name + " (" + unit + ")"; }
};

/// The runs of a sweep: all combinations of the axes' values, the first axis changing most slowly, and at each of
/// those points all the seeds.
class Grid {
  public:
    /// Parses the values of `--vary` and `--seeds`. Throws an `InputError` that names the flag, also if a path of
    /// `overrides` is varied.
    Grid(std::span<const std::string> vary, const std::string& seeds, std::span<const std::string> overrides = {});

    [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
    [[nodiscard]] const std::vector<std::uint64_t>& seeds() const { return seeds_; }
    [[nodiscard]] std::uint64_t points() const { return points_; }
    [[nodiscard]] std::uint64_t runs() const { return points_ * seeds_.size(); }

    [[nodiscard]] std::uint64_t run_at(std::uint64_t point, std::size_t seed_index) const {
        return point * seeds_.size() + seed_index;
    }
    [[nodiscard]] std::uint64_t point_of(std::uint64_t run) const { return run / seeds_.size(); }
    [[nodiscard]] std::uint64_t seed_of(std::uint64_t run) const { return seeds_[run % seeds_.size()]; }

    /// Which of its values `variable` has at `point`.
    [[nodiscard]] std::size_t step(const Variable& variable, std::uint64_t point) const {
        return point / strides_[variable.axis] % variable.values.size();
    }
    /// The point that differs from `point` only in that the axis of `variable` is at its start.
    [[nodiscard]] std::uint64_t with_first_value(const Variable& variable, std::uint64_t point) const {
        return point - step(variable, point) * strides_[variable.axis];
    }

    /// Returns the overrides that make `point`: a PATH=VALUE for each path of each variable, in their order.
    [[nodiscard]] std::vector<std::string> assignments(std::uint64_t point) const;
    /// Returns a printable name for the point, as in "point 3 (distance=10km)".
    [[nodiscard]] std::string describe(std::uint64_t point) const;

  private:
    void add_axis(std::string_view text, std::span<const std::string> overrides);

    std::vector<Variable> variables_;
    std::vector<std::uint64_t> strides_;  ///< By axis.
    std::vector<std::uint64_t> seeds_;
    std::uint64_t points_ = 1;
};

}  // namespace herald::sweep
