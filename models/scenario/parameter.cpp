#include "herald/models/scenario/parameter.h"

#include <fmt/core.h>

namespace herald {
namespace {

std::string number_text(double number) {
    std::string text = number <= 1e8 ? fmt::format("{}", number) : fmt::format("{:g}", number);
    if (const std::size_t sign = text.find('+'); sign != std::string::npos) {
        text.erase(sign, text[sign + 1] == '0' ? 2 : 1);
    }
    return text;
}

std::string describe_bounds(const Parameter& parameter) {
    const Bounds& bounds = parameter.bounds;
    std::string text = bounds.or_zero ? "0 or " : "";
    if (bounds.low == -unbounded) {
        text += "at most " + number_text(bounds.high);
    } else if (bounds.high != unbounded) {
        text += number_text(bounds.low) + " to " + number_text(bounds.high);
    } else if (parameter.type == ValueType::count) {
        text += number_text(bounds.low) + " to 2^64 - 1";
    } else {
        text += "at least " + number_text(bounds.low);
    }
    if (parameter.unit != Unit::none) text += fmt::format(" {}", symbol_of(parameter.unit));
    return text + (bounds.or_infinity ? ", or Infinity" : "");
}

std::string describe_choices(const Parameter& parameter) {
    std::string text;
    for (std::size_t i = 0; i < parameter.choices.size(); ++i) {
        const std::string_view separator = i == 0 ? "" : i + 1 == parameter.choices.size() ? " or " : ", ";
        text += fmt::format("{}\"{}\"", separator, parameter.choices[i]);
    }
    return text;
}

std::string describe_shape(const Parameter& parameter) {
    switch (parameter.shape) {
        case Shape::one:
            break;
        case Shape::range:
            return "range: ";
        case Shape::list:
            return parameter.length == 0 ? "list, each " : fmt::format("list of {}, each ", parameter.length);
        case Shape::table:
            return "list of rows, each entry ";
        case Shape::named:
            return "by name, each ";
    }
    return {};
}

std::string describe_default(const Parameter& parameter) {
    if (parameter.required) return "required";
    if (!parameter.default_high.empty())
        return fmt::format("{} to {}", parameter.default_value, parameter.default_high);
    return std::string(parameter.default_value);
}

}  // namespace

const Parameter* Section::find(std::string_view name) const {
    for (const Parameter* parameter : parameters) {
        if (parameter->name == name) return parameter;
    }
    return nullptr;
}

std::string describe_value(const Parameter& parameter) {
    switch (parameter.type) {
        case ValueType::number:
            return "a number, " + describe_bounds(parameter);
        case ValueType::count:
            return "a whole number, " + describe_bounds(parameter);
        case ValueType::time:
            return "a time, " + describe_bounds(parameter);
        case ValueType::flag:
            return "true or false";
        case ValueType::text:
            return "text";
        case ValueType::choice:
            return describe_choices(parameter);
        case ValueType::object:
            return "an object";
        case ValueType::anything:
            break;
    }
    return "anything";
}

std::string describe_meaning(const Parameter& parameter) {
    return parameter.meaning.empty() ? fmt::format("No effect: {}", parameter.when_unused)
                                     : std::string(parameter.meaning);
}

std::string markdown_table(const Section& section) {
    std::string table = "| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |\n";
    for (const Parameter* parameter : section.parameters) {
        table += fmt::format("| `{}` | {}{} | {} | {} |\n", parameter->name, describe_shape(*parameter),
                             describe_value(*parameter), describe_default(*parameter), describe_meaning(*parameter));
    }
    return table;
}

}  // namespace herald
