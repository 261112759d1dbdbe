#include "herald/models/scenario/fields.h"

#include <algorithm>

#include "herald/support/diagnostics.h"
#include "herald/support/trimmed.h"

namespace herald {
namespace {

Json use(Json object, const Parameter& parameter) {
    const Json member = object.find(parameter.name);
    if (member) member.mark_used();
    return member;
}

Json element_at(Json list, std::size_t index) {
    if (!list.is(JsonKind::list)) return {};
    for (const Json element : list) {
        if (index-- == 0) return element;
    }
    return {};
}

bool within(double number, const Bounds& bounds) {
    if (number == unbounded) return bounds.or_infinity;
    return (number >= bounds.low && number <= bounds.high) || (number == 0 && bounds.or_zero);
}

std::optional<double> to_number(const Decimal& written, const Bounds& bounds) {
    const double number = written.to_double();
    return within(number, bounds) ? std::optional(number) : std::nullopt;
}

std::optional<std::uint64_t> to_count(const Decimal& written, const Bounds& bounds) {
    const std::optional<std::uint64_t> count = written.is_whole() ? written.rounded() : std::nullopt;
    return count && within(static_cast<double>(*count), bounds) ? count : std::nullopt;
}

std::optional<Time> to_time(const Decimal& written, const Bounds& bounds) {
    if (written.negative) return bounds.low < 0 ? std::optional(Time{0}) : std::nullopt;
    const std::optional<std::uint64_t> ps = written.rounded();
    if (!ps || *ps > static_cast<std::uint64_t>(bounds.high))
        return bounds.or_infinity ? std::optional(never) : std::nullopt;
    if (*ps < static_cast<std::uint64_t>(std::max(bounds.low, 0.0))) return std::nullopt;
    return Time{static_cast<std::int64_t>(*ps)};
}

}  // namespace

bool Field::valid() const {
    switch (parameter_->type) {
        case ValueType::number:
            return number().has_value();
        case ValueType::count:
            return count().has_value();
        case ValueType::time:
            return time().has_value();
        case ValueType::flag:
            return flag().has_value();
        case ValueType::text:
            return text().has_value();
        case ValueType::choice:
            return choice() || (parameter_->other_choices && text());
        case ValueType::object:
            return value_.is(JsonKind::object);
        case ValueType::anything:
            break;
    }
    return true;
}

std::optional<Decimal> Field::decimal() const {
    if (value_.is(JsonKind::number)) return parse_decimal(value_.text());
    if (value_ && !value_.is(JsonKind::string)) return std::nullopt;
    const std::string_view written = value_ ? value_.text() : default_text_;
    const std::optional<Decimal> plain = parse_quoted_number(written);
    return plain ? plain : parse_quantity(written, parameter_->unit);
}

bool Field::admits(const Decimal& written) const {
    const Bounds& bounds = parameter_->bounds;
    if (parameter_->type == ValueType::count) return to_count(written, bounds).has_value();
    if (parameter_->type == ValueType::time) return to_time(written, bounds).has_value();
    return to_number(written, bounds).has_value();
}

std::optional<double> Field::number() const {
    const std::optional<Decimal> written = decimal();
    return written ? to_number(*written, parameter_->bounds) : std::nullopt;
}

std::optional<std::uint64_t> Field::count() const {
    const std::optional<Decimal> written = decimal();
    return written ? to_count(*written, parameter_->bounds) : std::nullopt;
}

std::optional<Time> Field::time() const {
    const std::optional<Decimal> written = decimal();
    return written ? to_time(*written, parameter_->bounds) : std::nullopt;
}

std::optional<bool> Field::flag() const {
    const std::string_view word = value_.is(JsonKind::boolean) ? value_.text() : trimmed(text().value_or(""));
    if (same_but_for_case(word, "true")) return true;
    return same_but_for_case(word, "false") ? std::optional(false) : std::nullopt;
}

std::optional<std::string_view> Field::text() const {
    if (value_ && !value_.is(JsonKind::string)) return std::nullopt;
    const std::string_view text = value_ ? value_.text() : default_text_;
    return text.empty() ? std::nullopt : std::optional(text);
}

std::optional<std::size_t> Field::choice() const {
    const std::string_view word = trimmed(text().value_or(""));
    for (std::size_t i = 0; i < parameter_->choices.size(); ++i) {
        if (same_but_for_case(word, parameter_->choices[i])) return i;
    }
    return std::nullopt;
}

std::array<Field, 2> Field::range() const {
    if (list()) return {Field(*parameter_, element_at(value_, 0)), Field(*parameter_, element_at(value_, 1))};
    return {*this, parameter_->default_high.empty() ? *this : Field(*parameter_, value_, parameter_->default_high)};
}

Field Fields::operator[](const Parameter& parameter) const {
    const Json over = use(layers_[0], parameter);
    return {parameter, over ? over : use(layers_[1], parameter), parameter.default_value};
}

Field Fields::peek(const Parameter& parameter) const {
    const Json over = layers_[0].find(parameter.name);
    return {parameter, over ? over : layers_[1].find(parameter.name), parameter.default_value};
}

Fields Fields::inside(const Parameter& parameter) const {
    return Fields(use(layers_[0], parameter), use(layers_[1], parameter));
}

Fields Fields::inside(const Parameter& parameter, std::size_t index) const {
    const Fields lists = inside(parameter);
    return Fields(element_at(lists.layers_[0], index), element_at(lists.layers_[1], index));
}

}  // namespace herald
