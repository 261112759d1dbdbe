#include "herald/models/scenario/json_schema.h"

#include <algorithm>
#include <cctype>
#include <limits>
#include <vector>

#include <fmt/core.h>

#include "herald/models/scenario/family.h"
#include "herald/support/wording.h"

namespace herald {
namespace schema_text {
namespace {

/// Pieces of JSON: the elements of a list, or the members of an object.
using Pieces = std::vector<std::string>;

std::string replaced(std::string_view text, std::string_view old, std::string_view by) {
    std::string result;
    for (std::size_t at = text.find(old); at != std::string_view::npos; at = text.find(old)) {
        result.append(text.substr(0, at)).append(by);
        text.remove_prefix(at + old.size());
    }
    return result.append(text);
}

/// On one line if that is short, and otherwise indented.
std::string enclosed(char open, const Pieces& pieces, char close) {
    constexpr std::size_t longest_line = 70;
    std::string lines;
    for (const std::string& piece : pieces) lines.append(lines.empty() ? "" : ",\n").append(piece);
    if (lines.size() <= longest_line) return open + replaced(lines, "\n", " ") + close;
    return fmt::format("{}\n  {}\n{}", open, replaced(lines, "\n", "\n  "), close);
}

std::string object(const Pieces& members) { return enclosed('{', members, '}'); }
std::string list(const Pieces& elements) { return enclosed('[', elements, ']'); }
std::string member(std::string_view key, std::string_view value) {
    return fmt::format("{}: {}", json_string(key), value);
}
std::string text_member(std::string_view key, std::string_view text) { return member(key, json_string(text)); }
std::string number_member(std::string_view key, double number) { return member(key, fmt::format("{}", number)); }

std::string text_list(std::span<const std::string_view> words) {
    Pieces elements;
    for (const std::string_view word : words) elements.push_back(json_string(word));
    return list(elements);
}

/// What a value may be. Keywords bind only values of their own type, so the forms of a value can share one schema.
struct Form {
    std::vector<std::string_view> types;  ///< Empty for any.
    Pieces keywords{};

    [[nodiscard]] Pieces members() const {
        Pieces all = keywords;
        if (types.empty()) return all;
        all.insert(all.begin(), member("type", types.size() == 1 ? json_string(types[0]) : text_list(types)));
        return all;
    }
    [[nodiscard]] std::string text() const { return object(members()); }

    Form& also(const Form& other) {
        types.insert(types.end(), other.types.begin(), other.types.end());
        keywords.insert(keywords.end(), other.keywords.begin(), other.keywords.end());
        return *this;
    }
    Form& or_null() { return types.empty() ? *this : also({{"null"}}); }
};

/// Matches the words in any letter case, with spaces around. A schema's patterns have no flag for that.
std::string pattern_of(std::span<const std::string_view> words) {
    std::string pattern;
    for (const std::string_view word : words) {
        if (!pattern.empty()) pattern += '|';
        for (const char c : word) {
            const auto letter = static_cast<unsigned char>(c);
            pattern += std::isalpha(letter) != 0 ? fmt::format("[{:c}{:c}]", std::toupper(letter), std::tolower(letter))
                                                 : fmt::format("[{}]", c);
        }
    }
    return text_member("pattern", fmt::format("^ *({}) *$", pattern));
}

Form number_form(const Parameter& parameter) {
    const Bounds& bounds = parameter.bounds;
    const bool is_count = parameter.type == ValueType::count;
    Pieces range{number_member("minimum", bounds.low)};
    if (bounds.high != unbounded) {
        range.push_back(number_member("maximum", bounds.high));
    } else if (is_count) {
        range.push_back(member("maximum", std::to_string(UINT64_MAX)));
    }
    Pieces ranges{object(range)};
    if (bounds.or_zero) ranges.push_back(object({member("const", "0")}));
    if (bounds.or_infinity && bounds.high != unbounded) {
        ranges.push_back(object({number_member("exclusiveMinimum", std::numeric_limits<double>::max())}));
    }
    Form form{{is_count ? "integer" : "number"}, ranges.size() == 1 ? range : Pieces{member("anyOf", list(ranges))}};
    if (parameter.unit == Unit::none) return form;

    const std::string units = replaced(replaced(symbols_like(parameter.unit), "us", "[u\u00B5\u03BC]s"), ", ", "|");
    constexpr std::string_view number = "[+-]?(([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?|Infinity)";
    const std::string pattern = fmt::format("^{0}*{1}{0}*({2}) *$", "[ \u00A0\u202F]", number, units);
    return form.also({{"string"}, {text_member("pattern", pattern)}});
}

std::string default_text(const Parameter& parameter, std::string_view default_value) {
    const bool is_text = parameter.type == ValueType::text || parameter.type == ValueType::choice;
    const bool plain = parameter.type == ValueType::flag || (!is_text && parse_decimal(default_value));
    return plain ? std::string(default_value) : json_string(default_value);
}

/// The manual's words, without its links.
std::string description_of(const Parameter& parameter) {
    std::string text = parameter.meaning.empty() ? fmt::format("No effect: {}", parameter.when_unused)
                                                 : std::string(parameter.meaning);
    for (std::size_t at = text.find("]("); at != std::string::npos; at = text.find("](")) {
        text.erase(at, text.find(')', at) + 1 - at);
        text.erase(text.rfind('[', at), 1);
    }
    const ValueType type = parameter.type;
    if (type != ValueType::number && type != ValueType::count && type != ValueType::time) return text + '.';
    text +=
        fmt::format(". {} {}", parameter.shape == Shape::one ? "It is" : "Each value is", describe_value(parameter));
    if (parameter.unit != Unit::none) text += "; or text with one of the units " + symbols_like(parameter.unit);
    return text + '.';
}

class Writer {
  public:
    std::string write(std::span<const Family> families) {
        Pieces tops;
        for (const Family& family : families) {
            family_ = family.node_type;
            tops.push_back(object({top_reference(*family.keys)}));
        }
        // A file without nodes may belong to any family.
        Pieces choice{member("if", object({member("required", R"(["nodes"])")})), member("then", tops.front()),
                      member("else", object({member("anyOf", list(tops))}))};
        for (std::size_t i = families.size(); i-- > 1;) {
            choice = {member("if", has_node_of(families[i])), member("then", tops[i]), member("else", object(choice))};
        }
        Pieces all{text_member("$schema", "https://json-schema.org/draft/2020-12/schema"),
                   text_member("title", "Herald scenario"),
                   text_member("description", "A scenario, or one of several files that merge into one."),
                   text_member("type", "object")};
        all.insert(all.end(), choice.begin(), choice.end());
        Pieces definitions;
        for (const Definition& each : definitions_) definitions.push_back(member(each.name, each.text));
        all.push_back(member("$defs", object(definitions)));
        return object(all) + '\n';
    }

  private:
    struct Definition {
        std::string name;
        std::string text;
    };

    static std::string has_node_of(const Family& family) {
        const auto having = [](std::string_view key, const Form& value) {
            return Form{{"object"},
                        {member("required", list({json_string(key)})),
                         member("properties", object({member(key, value.text())}))}};
        };
        const Form node = having("type", {{"string"}, {pattern_of({&family.node_type, 1})}});
        return having("nodes", {{"array"}, {member("contains", node.text())}}).text();
    }

    std::string top_reference(const Section& section) {
        const Form schema{{"string"}, {text_member("description", "Where an editor finds this schema.")}};
        Form set{{"object"},
                 {text_member("description",
                              "Values by their paths, as for --set. They are applied after all files have merged.")}};
        return reference(section, false, {member("$schema", schema.text()), member("set", set.or_null().text())});
    }

    /// The keyword that refers to the keys of `section`. An object that is `whole` cannot gain keys from another file.
    std::string reference(const Section& section, bool whole, Pieces properties = {}) {
        std::vector<std::string_view> required;
        for (const Parameter* parameter : section.parameters) {
            if (whole && parameter->required) required.push_back(parameter->name);
            properties.push_back(member(parameter->name, property(*parameter, whole)));
        }
        Pieces keywords{member("properties", object(properties)), member("additionalProperties", "false")};
        if (!required.empty()) keywords.push_back(member("required", text_list(required)));
        return text_member("$ref", "#/$defs/" + name_for(section, object(keywords)));
    }

    std::string name_for(const Section& section, std::string text) {
        const auto same = std::ranges::find(definitions_, text, &Definition::text);
        if (same != definitions_.end()) return same->name;
        std::string name = fmt::format("{}.{}", family_, section.title);
        while (std::ranges::count(definitions_, name, &Definition::name) != 0) name += '_';
        definitions_.push_back({name, std::move(text)});
        return name;
    }

    std::string property(const Parameter& parameter, bool whole) {
        Form form = shape_form(parameter, whole);
        if (parameter.object_form != nullptr) form.also(shape_form(*parameter.object_form, whole));
        if (!whole || !parameter.required) form.or_null();
        form.keywords.insert(form.keywords.begin(), text_member("description", description_of(parameter)));
        if (parameter.default_value.empty()) return form.text();
        std::string default_value = default_text(parameter, parameter.default_value);
        if (parameter.shape == Shape::range)
            default_value = list({default_value, default_text(parameter, parameter.default_high)});
        form.keywords.push_back(member("default", default_value));
        return form.text();
    }

    Form shape_form(const Parameter& parameter, bool whole) {
        const auto list_of = [](const Form& element, std::size_t length) {
            Form form{{"array"}, {member("items", element.text())}};
            for (const std::string_view bound : {"minItems", "maxItems"}) {
                if (length != 0) form.keywords.push_back(member(bound, std::to_string(length)));
            }
            return form;
        };
        switch (parameter.shape) {
            case Shape::one:
                break;
            case Shape::range:
                return value_form(parameter, true).also(list_of(value_form(parameter, true), 2));
            case Shape::list:
                return list_of(value_form(parameter, true), parameter.length);
            case Shape::table:
                return list_of(list_of(value_form(parameter, true), parameter.length), 0);
            case Shape::named:
                return {{"object"}, {member("additionalProperties", value_form(parameter, whole).or_null().text())}};
        }
        return value_form(parameter, whole);
    }

    Form value_form(const Parameter& parameter, bool whole) {
        switch (parameter.type) {
            case ValueType::number:
            case ValueType::count:
            case ValueType::time:
                return number_form(parameter);
            case ValueType::flag:
                return {{"boolean"}};
            case ValueType::text:
                if (parameter.choices.empty()) return {{"string"}, {member("minLength", "1")}};
                [[fallthrough]];
            case ValueType::choice:
                // Editors offer the first alternative, and the second allows the other spellings.
                return {{"string"},
                        {member("anyOf", list({object({member("enum", text_list(parameter.choices))}),
                                               object({pattern_of(parameter.choices)})}))}};
            case ValueType::object:
                if (parameter.section == nullptr) return {{"object"}};
                return {{"object"}, {reference(*parameter.section, whole)}};
            case ValueType::anything:
                break;
        }
        return {};
    }

    std::string_view family_;
    std::vector<Definition> definitions_;
};

}  // namespace
}  // namespace schema_text

std::string json_schema(std::span<const Family> families) { return schema_text::Writer().write(families); }

}  // namespace herald
