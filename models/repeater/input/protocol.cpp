#include <algorithm>

#include <fmt/core.h>

#include "herald/models/plugin/definition.h"
#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/scenario/check_keys.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace protocol_input {
namespace {

using plugins::Definition;
using plugins::binary::Type;

template <class Named>
std::vector<std::string_view> names_in(const std::vector<Named>& list) {
    std::vector<std::string_view> names;
    names.reserve(list.size());
    for (const Named& each : list) names.emplace_back(each.name);
    return names;
}

std::string listing(const std::vector<std::string_view>& names) {
    std::string text;
    for (const std::string_view name : names) text += (text.empty() ? "" : ", ") + in_quotes(name);
    return text.empty() ? "none" : text;
}

Parameter declaration_of(const plugins::Setting& setting) {
    if (setting.type == Type::number)
        return {.name = setting.name, .bounds = {setting.low.number, setting.high.number}};
    const Bounds bounds{static_cast<double>(setting.low.whole), static_cast<double>(setting.high.whole)};
    if (setting.type == Type::count) return {.name = setting.name, .type = ValueType::count, .bounds = bounds};
    return {.name = setting.name,
            .type = ValueType::time,
            .unit = Unit::picoseconds,
            .bounds = bounds,
            .unit_hint = instant_meant_in_seconds};
}

void read_settings(Json object, Definition& definition, Findings& findings) {
    const std::vector<std::string_view> names = names_in(definition.settings);
    for (const Json member : object) {
        if (member.is(JsonKind::null) || std::ranges::count(names, member.key()) != 0) continue;
        findings.errors.add(member,
                            fmt::format("{} has no such parameter; it declares {}{}", in_quotes(definition.name),
                                        listing(names), suggestion(member.key(), names)));
    }

    std::vector<Parameter> parameters;
    std::vector<const Parameter*> list;
    parameters.reserve(names.size());
    list.reserve(names.size());
    for (plugins::Setting& setting : definition.settings) {
        list.push_back(&parameters.emplace_back(declaration_of(setting)));
        const Field field(parameters.back(), object.find(setting.name));
        if (!field.valid()) continue;
        if (setting.type == Type::number) setting.value.number = *field.number();
        if (setting.type == Type::count) setting.value.whole = static_cast<std::int64_t>(*field.count());
        if (setting.type == Type::time) setting.value.whole = field.time()->ps;
    }
    check_keys(object, {definition.name, list}, findings);
}

/// The protocols that a scenario can name.
class ProtocolRegistry {
  public:
    explicit ProtocolRegistry(Findings& findings) : findings_(findings), definitions_(plugins::built_in_definitions()) {
        definitions_.insert(definitions_.begin(), Definition{std::string(key::protocol.default_value), {}});
    }

    /// Returns the names of the plugin's protocols.
    std::vector<std::string> add_plugin(const std::string& path) {
        std::vector<std::string> names;
        for (Definition& definition : plugins::load(path)) {
            if (std::ranges::count(definitions_, definition.name, &Definition::name) != 0) {
                throw InputError(fmt::format("--plugin {}: there is already a protocol named {}", printable(path),
                                             in_quotes(definition.name)));
            }
            names.push_back(definition.name);
            definitions_.push_back(std::move(definition));
        }
        return names;
    }

    /// Null, after an error at `at`, if there is none of that name.
    Definition* find(std::string_view name, Json at) {
        const auto found = std::ranges::find(definitions_, name, &Definition::name);
        if (found != definitions_.end()) return &*found;
        const std::vector<std::string_view> names = names_in(definitions_);
        findings_.errors.add(at, fmt::format("no protocol is named {}; there are {}, and --plugin FILE adds your own{}",
                                             in_quotes(name), listing(names), suggestion(name, names)));
        return nullptr;
    }

  private:
    Findings& findings_;
    std::vector<Definition> definitions_;
};

}  // namespace
}  // namespace protocol_input

std::shared_ptr<const plugins::Definition> read_protocol(const Reading& reading) {
    using namespace protocol_input;
    const Field choice = reading.top[key::protocol];
    const Json given = reading.top[key::protocols].json();
    const Json settings = given.is(JsonKind::object) ? given : Json{};
    const std::string_view name = choice.text().value_or(key::protocol.default_value);

    ProtocolRegistry registry(reading.findings);
    std::vector<std::vector<std::string>> offers;
    offers.reserve(reading.plugins.size());
    for (const std::string& path : reading.plugins) offers.push_back(registry.add_plugin(path));

    for (const Json entry : settings) {
        Definition* definition = entry.is(JsonKind::object) ? registry.find(entry.key(), entry) : nullptr;
        if (definition == nullptr) continue;
        read_settings(entry, *definition, reading.findings);
        if (entry.key() == name) {
            entry.mark_used();
            for (const Json value : entry) value.mark_used();
        } else {
            reading.findings.ignored.fold(entry, "has no effect: another protocol is chosen");
        }
    }
    const Definition* chosen = registry.find(name, choice.json());

    // A scenario that compares protocols has the parameters of each, and chooses one at a time.
    const auto is_named = [&](const std::string& offer) {
        return choice.json() && (offer == name || settings.find(offer));
    };
    for (std::size_t k = 0; k < offers.size() && reading.findings.errors.empty(); ++k) {
        if (std::ranges::any_of(offers[k], is_named)) continue;
        throw InputError(fmt::format("--plugin {}: the scenario chooses none of its protocols; add --set protocol={}",
                                     printable(reading.plugins[k]), offers[k].front()));
    }
    return chosen == nullptr || chosen->create == nullptr ? nullptr : std::make_shared<const Definition>(*chosen);
}

}  // namespace herald::repeater
