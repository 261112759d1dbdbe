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
/// reader only has to go on without the value. Numbers and flags may be in quotes, as spreadsheets write them.
class Field {
  public:
    /// If `value` is nothing, the field has the value that `default_text` spells, or none if that is empty.
    Field(const Parameter& parameter, Json value, std::string_view default_text = {})
        : parameter_(&parameter), value_(value), default_text_(default_text) {}

    /// Returns the value in the input, which is nothing if the input does not give one.
    [[nodiscard]] Json json() const { return value_; }

    /// Returns whether there is a value, and it is as declared.
    [[nodiscard]] bool valid() const;

    /// Returns the number in the parameter's unit, without checking its bounds.
    [[nodiscard]] std::optional<Decimal> decimal() const;
    /// Returns whether a number in the parameter's unit is of the parameter's type and within its bounds.
    [[nodiscard]] bool admits(const Decimal& written) const;
    [[nodiscard]] std::optional<double> number() const;
    [[nodiscard]] std::optional<std::uint64_t> count() const;
    /// Returns the time to the nearest picosecond. `Infinity`, where it is allowed, gives `never`.
    [[nodiscard]] std::optional<Time> time() const;
    [[nodiscard]] std::optional<bool> flag() const;
    /// Returns the text, which is never empty.
    [[nodiscard]] std::optional<std::string_view> text() const;
    /// Returns an index into the parameter's choices. Letter case and spaces at either end do not matter.
    [[nodiscard]] std::optional<std::size_t> choice() const;

    /// Returns the low and the high end of a range.
    [[nodiscard]] std::array<Field, 2> range() const;
    /// Returns the value if it is a list, and otherwise nothing, which iterates as empty.
    [[nodiscard]] Json list() const { return value_.is(JsonKind::list) ? value_ : Json{}; }

  private:
    const Parameter* parameter_;
    Json value_;
    std::string_view default_text_;
};

/// Looks up the keys of one object, `over`. A key that it lacks is taken from `under`, and then from the parameter's
/// default. Looking a key up marks it as used.
class Fields {
  public:
    explicit Fields(Json over, Json under = {}) : layers_{over, under} {}

    [[nodiscard]] Field operator[](const Parameter& parameter) const;
    /// Looks a key up without marking it, for a reader that marks it only if it turns out to have an effect.
    [[nodiscard]] Field peek(const Parameter& parameter) const;

    /// Returns the objects that the two layers have under a key.
    [[nodiscard]] Fields inside(const Parameter& parameter) const;
    /// Returns the objects at `index` of the lists that the two layers have under a key.
    [[nodiscard]] Fields inside(const Parameter& parameter, std::size_t index) const;

  private:
    std::array<Json, 2> layers_;
};

}  // namespace herald
