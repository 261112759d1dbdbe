#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>

#include "herald/support/quantity.h"
#include "herald/support/time.h"

namespace herald {

/// What one value is. The numeric types come first. `anything` is for keys that are accepted and never read.
enum class ValueType : std::uint8_t { number, count, time, flag, text, choice, object, anything };

/// How a parameter holds its values.
enum class Shape : std::uint8_t {
    one,
    range,  ///< `[low, high]`, or one value for both.
    list,
    table,  ///< A list of lists.
    named,  ///< An object whose keys the user chooses.
};

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The numbers that a parameter takes, in its unit. A negative time, where `low` allows one, is read as 0. With
/// `or_infinity`, a time beyond `high` is read as Infinity.
struct Bounds {
    double low = 0;
    double high = unbounded;
    bool or_zero = false;
    bool or_infinity = false;
};

/// Says when to warn of a forgotten unit. A number without a unit that lies strictly between `above` and `below` was
/// probably meant in another unit.
struct UnitHint {
    double above = 0;
    double below = 0;
    std::string_view example{};  ///< The likely intent, written with a unit.
    bool only_largest = false;   ///< Whether a larger number for the same key shows that the user knows the unit.
};

struct Parameter;

/// The keys of one kind of object.
struct Section {
    std::string_view title;
    std::span<const Parameter* const> parameters;

    /// Returns the declaration of the key `name`, or null if the section has none.
    [[nodiscard]] const Parameter* find(std::string_view name) const;
};

/// The one declaration of a key. Checking, reading, the JSON Schema and the manual's tables all follow from it.
struct Parameter {
    std::string_view name;
    ValueType type = ValueType::number;
    Shape shape = Shape::one;
    Unit unit = Unit::none;
    bool required = false;
    std::string_view default_value{};  ///< The default as a user would write it, without quotes; empty for none.
    std::string_view default_high{};   ///< The upper end of a range's default, if that has two.
    Bounds bounds{};
    UnitHint unit_hint{};
    bool is_fidelity = false;  ///< Whether a small value was probably meant as an error rate.
    std::size_t length = 0;    ///< Of a list; zero for any.
    std::span<const std::string_view> choices{};
    bool other_choices = false;  ///< Whether any other text passes the check too, for the reader to judge.
    std::span<const std::string_view> unsupported{};  ///< Choices that other simulators have.
    const Section* section = nullptr;                 ///< The keys of an object.
    const Parameter* object_form = nullptr;  ///< Applies in place of a list's declaration to a value that is an object.
    std::string_view meaning{};
    std::string_view when_unused{};  ///< Why the key may have no effect, for the warning that says so.

    [[nodiscard]] bool is_numeric() const { return type <= ValueType::time; }
};

/// Returns the list of parameters for a `Section`. The parameters must outlive it.
template <class... Parameters>
constexpr std::array<const Parameter*, sizeof...(Parameters)> keys(const Parameters&... parameters) {
    return {&parameters...};
}

inline constexpr Bounds probability{0, 1};
inline constexpr Bounds any_instant{0, static_cast<double>(latest_time.ps)};
inline constexpr Bounds any_delay{0, static_cast<double>(longest_delay.ps)};
/// Rates whose period is at most `longest_delay`.
inline constexpr Bounds any_rate{1 / longest_delay.seconds(), unbounded};
/// A million kilometres, so that the millimetres of all links add up in 64 bits.
inline constexpr Bounds any_distance{0, 1e9};

inline constexpr UnitHint instant_meant_in_seconds{0, 1e6, "1.5s"};
inline constexpr UnitHint delay_meant_in_seconds{0, 1, "0.3ms"};
inline constexpr UnitHint distance_meant_in_kilometres{0, 500, "50km", true};
inline constexpr UnitHint rate_meant_in_megahertz{0, 1000, "25MHz"};

/// Returns what one value of `parameter` must be, as in "a whole number, 0 to 1000000".
std::string describe_value(const Parameter& parameter);

/// Returns what `parameter` means, or else why it has no effect, in Markdown.
std::string describe_meaning(const Parameter& parameter);

/// Returns the manual's table for `section`, in Markdown.
std::string markdown_table(const Section& section);

}  // namespace herald
