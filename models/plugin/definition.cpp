#include "herald/models/plugin/definition.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/time.h"

namespace herald::plugins {
namespace {

/// Such a name needs no quoting in a `--set` path.
std::string plain_name(const char* given, std::string_view of_what) {
    const std::string_view name = given == nullptr ? "" : given;
    const auto plain = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    };
    if (!name.empty() && std::ranges::all_of(name, plain)) return std::string(name);
    throw InputError(fmt::format("the name {} of a {} is not made of ASCII letters, digits and underscores",
                                 in_quotes(name), of_what));
}

/// What is wrong with a parameter's values, or nothing.
std::string_view flaw_of(const Setting& setting) {
    const auto& [name, type, value, low, high] = setting;
    if (type == binary::Type::number) {
        if (!std::isfinite(low.number) || !std::isfinite(value.number)) return "needs a finite default and low bound";
        return low.number <= value.number && value.number <= high.number ? "" : "has its default outside its bounds";
    }
    if (low.whole < 0) return "is a whole number or a time, and so cannot be negative";
    return low.whole <= value.whole && value.whole <= high.whole ? "" : "has its default outside its bounds";
}

Definition checked(const binary::Declaration& declared) {
    Definition definition{
        plain_name(declared.name, "protocol"), {}, declared.create, declared.handle, declared.destroy};
    for (std::size_t k = 0; k < declared.setting_count; ++k) {
        const binary::Setting& given = *declared.settings[k];
        Setting setting{plain_name(given.name, "parameter"), given.type, given.default_value, given.low, given.high};
        const bool repeated = std::ranges::count(definition.settings, setting.name, &Setting::name) != 0;
        if (const std::string_view flaw = repeated ? "is declared twice" : flaw_of(setting); !flaw.empty()) {
            throw InputError(
                fmt::format("the parameter {} of {} {}", in_quotes(setting.name), in_quotes(definition.name), flaw));
        }
        setting.high.whole = std::min(setting.high.whole, latest_time.ps);
        definition.settings.push_back(std::move(setting));
    }
    return definition;
}

/// No exception may pass through a plugin, so the first is kept until that has returned.
struct Collector : binary::Loader {
    Collector() : Loader{note_failure, take} {}

    template <class Action>
    static void guard(Loader* loader, const Action& action) noexcept {
        auto& self = static_cast<Collector&>(*loader);
        try {
            if (!self.error) action(self);
        } catch (...) {
            self.error = std::current_exception();
        }
    }

    static void note_failure(Loader* loader, const char* cause) {
        guard(loader, [&](Collector&) { throw InputError("HERALD_PLUGIN failed: " + printable(cause)); });
    }

    static void take(Loader* loader, const binary::Declaration* declared) {
        guard(loader, [&](Collector& self) { self.definitions.push_back(checked(*declared)); });
    }

    std::vector<Definition> definitions;
    std::exception_ptr error;
};

}  // namespace

std::vector<Definition> definitions_of(binary::Entry entry) {
    if (const std::uint32_t version = entry(nullptr); version == 0 || version > binary::version) {
        throw InputError(
            fmt::format("it was built with version {} of <herald/protocol.h>, and this release knows no "
                        "later one than {}; build it again with this release's header",
                        version, binary::version));
    }
    Collector collector;
    entry(&collector);
    if (collector.error) std::rethrow_exception(collector.error);
    if (collector.definitions.empty()) throw InputError("its HERALD_PLUGIN adds no protocol");
    return std::move(collector.definitions);
}

}  // namespace herald::plugins
