#include "herald/models/scenario/json_schema.h"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

#include "herald/models/scenario/family.h"
#include "herald/support/json/json_writer.h"

namespace herald {
namespace {

/// The JSON types that a value may have; empty for any. Keywords bind only values of their own type, so the forms of a
/// value can share one schema.
using SchemaTypes = std::vector<std::string_view>;

/// Writes the keyword `type`, and closes the schema.
void end_schema(JsonWriter& json, SchemaTypes types, bool or_null = false) {
    if (or_null && !types.empty()) types.emplace_back("null");
    if (types.size() == 1) json.member("type", types.front());
    if (types.size() > 1) json.member("type", types);
    json.end();
}

/// Matches the words in any letter case, with spaces around. A schema's patterns have no flag for that.
std::string pattern_of(std::span<const std::string_view> words) {
    std::string pattern;
    for (const std::string_view word : words) pattern += (pattern.empty() ? "" : "|") + any_case_pattern(word);
    return fmt::format("^ *({}) *$", pattern);
}

SchemaTypes write_number(JsonWriter& json, const Parameter& parameter) {
    const Bounds& bounds = parameter.bounds;
    const bool is_count = parameter.type == ValueType::count;
    const bool has_maximum = bounds.high != unbounded && !bounds.or_infinity;
    if (bounds.or_zero) json.key("anyOf").begin_list().begin_object();
    if (bounds.low != -unbounded) json.key("minimum").shortest(bounds.low);
    if (has_maximum) json.key("maximum").shortest(bounds.high);
    if (!has_maximum && is_count) json.member("maximum", UINT64_MAX);
    if (bounds.or_zero) json.end().begin_object().member("const", 0).end().end();
    json.member("pattern", quantity_pattern(parameter.unit));
    return {is_count ? "integer" : "number", "string"};
}

void write_default(JsonWriter& json, const Parameter& parameter) {
    const auto write = [&](std::string_view text) -> JsonWriter& {
        const bool plain = parameter.type == ValueType::flag || (parameter.is_numeric() && parse_decimal(text));
        return plain ? json.raw(text) : json.value(text);
    };
    if (!parameter.default_high.empty()) json.begin_list();
    write(parameter.default_value);
    if (!parameter.default_high.empty()) write(parameter.default_high).end();
}

/// The manual's words, without its links.
std::string description_of(const Parameter& parameter) {
    std::string text = describe_meaning(parameter);
    for (std::size_t at = text.find("]("); at != std::string::npos; at = text.find("](")) {
        text.erase(at, text.find(')', at) + 1 - at);
        text.erase(text.rfind('[', at), 1);
    }
    if (!parameter.is_numeric()) return text + '.';
    text +=
        fmt::format(". {} {}", parameter.shape == Shape::one ? "It is" : "Each value is", describe_value(parameter));
    if (parameter.unit != Unit::none) text += "; or text with one of the units " + symbols_like(parameter.unit);
    return text + '.';
}

/// Writes a schema that holds for a scenario with a node of `family`.
void write_node_test(JsonWriter& json, const Family& family) {
    const auto begin_with_key = [&](std::string_view key, std::string_view type) {
        json.begin_object(JsonLayout::spaced).member("type", "object").member("required", std::vector{key});
        json.key("properties").begin_object().key(key).begin_object().member("type", type);
    };
    begin_with_key("nodes", "array");
    json.key("contains");
    begin_with_key("type", "string");
    json.member("pattern", pattern_of({&family.node_type, 1})).end().end().end();
    json.end().end().end();
}

/// The definitions of the schema: one for each different kind of object. Each `write` adds keywords to the schema that
/// is open. An object that is `whole` cannot gain keys from another file.
class SchemaDefinitions {
  public:
    /// Defines the top level of `family`, and returns a schema that refers to it.
    std::string add_family(const Family& family) {
        family_ = family.node_type;
        std::string text;
        JsonWriter(text, JsonLayout::spaced).begin_object().member("$ref", define(*family.keys, false, true)).end();
        return text;
    }

    void write_all(JsonWriter& json) const {
        for (const Definition& each : definitions_) json.key(each.name).raw(each.text);
    }

  private:
    struct Definition {
        std::string name;
        std::string text;
    };

    /// Returns the reference to the definition of `section`. It has a line for each key.
    std::string define(const Section& section, bool whole, bool top_level = false) {
        std::string text;
        JsonWriter json(text, JsonLayout::spaced);
        json.begin_object().member("additionalProperties", false).key("properties").begin_object();
        const auto begin_key = [&](std::string_view key, std::string_view description) {
            json.break_line(6).key(key).begin_object().member("description", description);
        };
        if (top_level) {
            begin_key("$schema", "Where an editor finds this schema.");
            end_schema(json, {"string"});
            begin_key("set", "Values by their paths, as for --set. They are applied after all files have merged.");
            end_schema(json, {"object"}, true);
        }
        std::vector<std::string_view> required;
        for (const Parameter* parameter : section.parameters) {
            if (whole && parameter->required) required.push_back(parameter->name);
            begin_key(parameter->name, description_of(*parameter));
            end_schema(json, write_key(json, *parameter, whole), !whole || !parameter->required);
        }
        json.break_line(4).end();
        if (!required.empty()) json.member("required", required);
        json.end();
        return "#/$defs/" + name_for(section, std::move(text));
    }

    std::string name_for(const Section& section, std::string text) {
        const auto same = std::ranges::find(definitions_, text, &Definition::text);
        if (same != definitions_.end()) return same->name;
        std::string name = fmt::format("{}.{}", family_, section.title);
        while (std::ranges::count(definitions_, name, &Definition::name) != 0) name += '_';
        definitions_.push_back({name, std::move(text)});
        return name;
    }

    SchemaTypes write_key(JsonWriter& json, const Parameter& parameter, bool whole) {
        if (!parameter.default_value.empty()) write_default(json.key("default"), parameter);
        SchemaTypes types = write_shape(json, parameter, whole);
        if (parameter.object_form != nullptr) types.push_back(write_value(json, *parameter.object_form, whole).front());
        return types;
    }

    SchemaTypes write_shape(JsonWriter& json, const Parameter& parameter, bool whole) {
        SchemaTypes types;
        switch (parameter.shape) {
            case Shape::one:
                return write_value(json, parameter, whole);
            case Shape::range:
                types = write_value(json, parameter, true);
                types.push_back(write_list(json, parameter, 2).front());
                return types;
            case Shape::list:
                return write_list(json, parameter, parameter.length);
            case Shape::table:
                end_schema(json, write_list(json.key("items").begin_object(), parameter, parameter.length));
                return {"array"};
            case Shape::named:
                end_schema(json, write_value(json.key("additionalProperties").begin_object(), parameter, whole), true);
        }
        return {"object"};
    }

    SchemaTypes write_list(JsonWriter& json, const Parameter& parameter, std::size_t length) {
        end_schema(json, write_value(json.key("items").begin_object(), parameter, true));
        if (length != 0) json.member("minItems", length).member("maxItems", length);
        return {"array"};
    }

    SchemaTypes write_value(JsonWriter& json, const Parameter& parameter, bool whole) {
        if (parameter.is_numeric()) return write_number(json, parameter);
        if (parameter.type == ValueType::anything) return {};
        if (parameter.type == ValueType::flag) {
            json.member("pattern", pattern_of(std::to_array<std::string_view>({"true", "false"})));
            return {"boolean", "string"};
        }
        if (parameter.section != nullptr) json.member("$ref", define(*parameter.section, whole));
        if (parameter.type == ValueType::object) return {"object"};
        if (parameter.choices.empty()) {
            json.member("minLength", 1);
        } else {
            // Editors offer the first alternative, and the second allows the other spellings.
            const std::vector choices(parameter.choices.begin(), parameter.choices.end());
            json.key("anyOf").begin_list().begin_object().member("enum", choices).end();
            json.begin_object().member("pattern", parameter.other_choices ? "." : pattern_of(choices)).end().end();
        }
        return {"string"};
    }

    std::string_view family_;
    std::vector<Definition> definitions_;
};

}  // namespace

std::string scenario_schema() {
    const std::vector<Family> all = families();
    SchemaDefinitions definitions;
    std::vector<std::string> tops(all.size());
    std::ranges::transform(all, tops.begin(), [&](const Family& family) { return definitions.add_family(family); });

    std::string text;
    JsonWriter json(text, JsonLayout::indented);
    json.begin_object().member("$schema", "https://json-schema.org/draft/2020-12/schema");
    json.member("title", "Herald scenario").member("type", "object");
    json.member("description", "A scenario, or one of several files that merge into one.");
    for (std::size_t i = 1; i < all.size(); ++i) {
        write_node_test(json.key("if"), all[i]);
        json.key("then").raw(tops[i]).key("else").begin_object();
    }
    // A file without nodes may belong to any family.
    json.key("if").raw(R"({"required": ["nodes"]})").key("then").raw(tops.front());
    json.key("else").begin_object().key("anyOf").begin_list();
    for (const std::string& top : tops) json.raw(top);
    json.end().end();
    for (std::size_t i = 1; i < all.size(); ++i) json.end();

    definitions.write_all(json.key("$defs").begin_object());
    json.end().end();
    return text + '\n';
}

}  // namespace herald
