#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "herald/models/scenario/parameter.h"
#include "herald/support/json/document.h"

namespace herald {

/// One value of a parameter, from the input or from the parameter's default.
///
/// Each conversion gives nothing if the value is absent or breaks its declaration. `check_keys` reports those, so a
/// reader only has to go on without the value.
class Field {
  public:
    /// Where `value` is nothing, `fallback` stands in.
    Field(const Parameter& parameter, Json value, std::string_view fallback = {})
        : parameter_(&parameter), value_(value), fallback_(fallback) {}

    /// Nothing if the input does not give the value.
    [[nodiscard]] Json json() const { return value_; }

    /// Whether there is a value, and it is as declared.
    [[nodiscard]] bool valid() const;

    /// In the parameter's unit, and not yet held against its bounds.
    [[nodiscard]] std::optional<Decimal> decimal() const;
    /// Whether a number in the parameter's unit is of its type and within its bounds.
    [[nodiscard]] bool admits(const Decimal& written) const;
    [[nodiscard]] std::optional<double> number() const;
    [[nodiscard]] std::optional<std::uint64_t> count() const;
    /// To the nearest picosecond. `Infinity`, where it is allowed, is `never`.
    [[nodiscard]] std::optional<Time> time() const;
    [[nodiscard]] std::optional<bool> flag() const;
    /// Never empty.
    [[nodiscard]] std::optional<std::string_view> text() const;
    /// An index into the parameter's choices, which match whatever the letter case and the spaces around.
    [[nodiscard]] std::optional<std::size_t> choice() const;

    /// The low and the high end of a range.
    [[nodiscard]] std::array<Field, 2> range() const;
    /// The value if it is a list, and otherwise nothing, which iterates as empty.
    [[nodiscard]] Json list() const { return value_.is(JsonKind::list) ? value_ : Json{}; }

  private:
    const Parameter* parameter_;
    Json value_;
    std::string_view fallback_;
};

/// An object, perhaps laid over another whose keys show through. Looking a key up marks it as used.
class Fields {
  public:
    explicit Fields(Json over, Json under = {}) : layers_{over, under} {}

    [[nodiscard]] Field operator[](const Parameter& parameter) const;

    /// The objects that the layers have under a key.
    [[nodiscard]] Fields inside(const Parameter& parameter) const;
    /// The objects at `index` of the lists that the layers have under a key.
    [[nodiscard]] Fields inside(const Parameter& parameter, std::size_t index) const;

  private:
    std::array<Json, 2> layers_;
};

}  // namespace herald
