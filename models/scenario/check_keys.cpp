#include "herald/models/scenario/check_keys.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include <fmt/core.h>

#include "herald/models/scenario/fields.h"
#include "herald/support/diagnostics.h"
#include "herald/support/json/document.h"

namespace herald {
namespace {

const Parameter& form_of(const Parameter& parameter, Json value) {
    // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): parameters are constants of the program.
    return parameter.object_form != nullptr && value.is(JsonKind::object) ? *parameter.object_form : parameter;
}

bool is_unsupported(Json value, const Parameter& parameter) {
    if (parameter.unsupported.empty() || !value.is(JsonKind::string)) return false;
    const auto names_it = [&](std::string_view choice) { return same_but_for_case(choice, value.text()); };
    return std::ranges::any_of(parameter.unsupported, names_it);
}

std::string describe_found(Json value) {
    if (value.is(JsonKind::object)) return "an object";
    if (value.is(JsonKind::list)) return fmt::format("a list of {}", value.size());
    return value.is(JsonKind::string) ? in_quotes(value.text()) : excerpt(value.text());
}

std::string remedy(Json value, const Parameter& parameter) {
    if (parameter.type == ValueType::text) return value.is(JsonKind::number) ? "; put it in quotes" : "";
    if (!value.is(JsonKind::string)) return {};
    if (parameter.type == ValueType::choice) return suggestion(value.text(), parameter.choices);
    if (parameter.unit == Unit::none || Field(parameter, value).decimal()) return {};
    return "; the units are " + symbols_like(parameter.unit);
}

/// Finds the declarations of members. It remembers recent ones, since the objects of a long list have the same keys.
class Declarations {
  public:
    /// Null for an unknown key.
    const Parameter* of(Json member, const Section& section) { return recall(member, section).parameter; }

    /// Equal for the members that have one key in one kind of object.
    std::string_view topic(Json member, const Section& section) {
        std::string& topic = recall(member, section).topic;
        if (topic.empty()) topic = fmt::format("{} in {}", member.key(), section.title);
        return topic;
    }

    /// The number that was last found to be in order for the member's key, as it is spelled.
    std::string_view& sound_number(Json member, const Section& section) { return recall(member, section).sound_number; }

  private:
    struct Recent {
        const Section* section = nullptr;
        std::uint32_t key = 0;
        const Parameter* parameter = nullptr;
        std::string_view sound_number{};
        std::string topic{};
    };

    Recent& recall(Json member, const Section& section) {
        Recent& recent = recent_[member.key_number() % recent_.size()];
        if (recent.section != &section || recent.key != member.key_number()) learn(recent, member, section);
        return recent;
    }

    [[gnu::noinline]] static void learn(Recent& recent, Json member, const Section& section) {
        recent = {&section, member.key_number(), section.find(member.key())};
    }

    std::array<Recent, 256> recent_{};
};

class Checker {
  public:
    explicit Checker(Findings& findings) : findings_(findings) {}

    void check_object(Json object, const Section& section) {
        const std::size_t first_given = given_.size();
        for (const Json member : object) {
            const Parameter* parameter = declarations_.of(member, section);
            if (parameter == nullptr) {
                report_unknown(member, section);
            } else if (!member.is(JsonKind::null)) {
                if (parameter->required) given_.push_back(parameter);
                check_member(member, section, *parameter);
            } else if (parameter->is_numeric() && parameter->shape != Shape::list) {
                // Many programs write null for a number that failed to compute.
                findings_.warnings.fold(member, "is null, and so counts as absent");
            }
        }
        for (const Parameter* parameter : section.parameters) {
            if (!parameter->required) continue;
            const auto given = std::span(given_).subspan(first_given);
            if (std::ranges::find(given, parameter) == given.end()) report_missing(object, section, *parameter);
        }
        given_.resize(first_given);
    }

    /// Gives the unit hints that go by the largest number for a key. It is called after all has been checked.
    void check_largest() {
        for (const auto& [parameter, largest] : largest_) {
            if (largest.value && largest.number < parameter->unit_hint.below) warn_of_unit(largest.value, *parameter);
        }
    }

  private:
    struct Largest {
        double number = 0;
        Json value;
    };

    void check_member(Json member, const Section& section, const Parameter& parameter) {
        const bool single = parameter.shape == Shape::one;
        if (single && parameter.type == ValueType::text && member.is(JsonKind::string) && !member.text().empty())
            return;
        if (single && member.is(JsonKind::number)) {
            std::string_view& sound = declarations_.sound_number(member, section);
            if (!same_text(sound, member.text()) && check_value(member, parameter)) sound = member.text();
        } else if (is_unsupported(member, parameter)) {
            findings_.errors.fold(member, fmt::format("{} of {} {} are not supported", section.title, parameter.name,
                                                      in_quotes(member.text())));
        } else {
            check_shape(member, form_of(parameter, member));
        }
    }

    void check_shape(Json value, const Parameter& parameter) {
        switch (parameter.shape) {
            case Shape::one:
                check_value(value, parameter);
                return;
            case Shape::range:
                if (value.is(JsonKind::list)) return check_range(value, parameter);
                check_value(value, parameter);
                return;
            case Shape::list:
                return check_list(value, parameter);
            case Shape::table:
                if (!value.is(JsonKind::list)) return report(value, "a list of rows");
                for (const Json row : value) check_list(row, parameter);
                return;
            case Shape::named:
                if (!value.is(JsonKind::object)) return report(value, "an object");
                for (const Json member : value) {
                    if (!member.is(JsonKind::null)) check_value(member, parameter);
                }
        }
    }

    void check_list(Json list, const Parameter& parameter) {
        if (!list.is(JsonKind::list) || (parameter.length != 0 && list.size() != parameter.length)) {
            return report(list, parameter.length == 0 ? "a list" : fmt::format("a list of {}", parameter.length));
        }
        for (const Json element : list) check_value(element, parameter);
    }

    void check_range(Json range, const Parameter& parameter) {
        if (range.size() != 2) return report(range, "[low, high] or one value");
        check_list(range, parameter);
        const auto [low, high] = Field(parameter, range).range();
        if (!low.valid() || !high.valid()) return;
        if (parameter.type == ValueType::time ? low.time() > high.time() : low.number() > high.number()) {
            findings_.errors.add(range, "the low end is above the high end; write [low, high]");
        }
    }

    /// Returns whether there is nothing to say of the value itself.
    bool check_value(Json value, const Parameter& parameter) {
        const Field field(parameter, value);
        const std::optional<Decimal> written = parameter.is_numeric() ? field.decimal() : std::nullopt;
        if (!(written ? field.admits(*written) : field.valid())) {
            findings_.errors.add(value, parameter.name, describe_found(value),
                                 [&] { return describe_mismatch(value, parameter); });
            return false;
        }
        if (parameter.section != nullptr) check_object(value, *parameter.section);
        return !written || (check_fidelity(value, parameter, *written) && check_unit(value, parameter, *written));
    }

    bool check_fidelity(Json value, const Parameter& parameter, const Decimal& written) {
        constexpr double largest_error_rate = 0.25;
        if (!parameter.is_fidelity || written.to_double() >= largest_error_rate) return true;
        findings_.warnings.fold(value, fmt::format("error rate as {}", parameter.name), [&] {
            const double number = written.to_double();
            return fmt::format(
                "is the chance of no error, so {0:g} means {1:g}% errors; for an error rate of {0:g}, write {2:.15g}",
                number, 100 * (1 - number), 1 - number);
        });
        return false;
    }

    bool check_unit(Json value, const Parameter& parameter, const Decimal& written) {
        const UnitHint& hint = parameter.unit_hint;
        if (hint.example.empty() || (value.is(JsonKind::string) && !parse_quoted_number(value.text()))) return true;
        const double number = written.to_double();
        if (hint.only_largest) {
            if (Largest& largest = largest_[&parameter]; number > largest.number) largest = {number, value};
        } else if (number > hint.above && number < hint.below) {
            warn_of_unit(value, parameter);
            return false;
        }
        return true;
    }

    void warn_of_unit(Json value, const Parameter& parameter) {
        findings_.warnings.fold(value, fmt::format("{}: {}", parameter.name, parameter.meaning), [&] {
            return fmt::format("{0} is read as {0} {1}; if another unit is meant, write it, as in \"{2}\"",
                               excerpt(value.text()), symbol_of(parameter.unit), parameter.unit_hint.example);
        });
    }

    void report(Json value, std::string_view expected) {
        findings_.errors.add(value, fmt::format("expected {}, found {}", expected, describe_found(value)));
    }

    void report_missing(Json object, const Section& section, const Parameter& parameter) {
        findings_.errors.add(object, parameter.name, section.title,
                             [&] { return describe_missing(object, section, parameter); });
    }

    /// An error hides the warnings, so this one says if the key seems to be there under a wrong spelling.
    static std::string describe_missing(Json object, const Section& section, const Parameter& parameter) {
        std::string text = fmt::format("the key \"{}\" is missing", parameter.name);
        for (const Json member : object) {
            if (section.find(member.key()) != nullptr || suggestion(member.key(), {&parameter.name, 1}).empty())
                continue;
            text += fmt::format("; is {} a misspelling of it?", in_quotes(member.key()));
            break;
        }
        return text;
    }

    void report_unknown(Json member, const Section& section) {
        findings_.ignored.fold(member, declarations_.topic(member, section), [&] {
            std::vector<std::string_view> known;
            for (const Parameter* parameter : section.parameters) known.push_back(parameter->name);
            return fmt::format("unknown key {}{}{}", in_quotes(member.key()), findings_.strict ? "" : " is ignored",
                               suggestion(member.key(), known));
        });
    }

    Findings& findings_;
    Declarations declarations_;
    std::map<const Parameter*, Largest> largest_;  ///< Of the numbers without a unit.
    std::vector<const Parameter*> given_;  ///< The required keys seen in the objects that are open, the innermost last.
};

class UnusedKeys {
  public:
    explicit UnusedKeys(Findings& findings) : findings_(findings) {}

    void search(Json object, const Section& section) {
        for (const Json member : object.is(JsonKind::object) ? object : Json{}) {
            const bool is_scalar = member.begin() == member.end();
            if (member.is(JsonKind::null) || (member.used() && is_scalar)) continue;
            const Parameter* declared = declarations_.of(member, section);
            if (declared == nullptr) continue;
            const Parameter& parameter = form_of(*declared, member);

            if (!member.used()) {
                report(member, declarations_.topic(member, section), parameter);
            } else if (parameter.section != nullptr && parameter.shape == Shape::one) {
                search(member, *parameter.section);
            } else if (parameter.section != nullptr) {
                search_entries(member, parameter);
            }
        }
    }

  private:
    void search_entries(Json entries, const Parameter& parameter) {
        for (const Json entry : entries) {
            if (parameter.shape == Shape::named && entry.is(JsonKind::object) && !entry.used()) {
                report(entry, parameter.name, parameter);
            } else {
                search(entry, *parameter.section);
            }
        }
    }

    void report(Json value, std::string_view topic, const Parameter& parameter) {
        findings_.ignored.fold(value, topic, [&] {
            if (parameter.when_unused.empty()) return std::string("has no effect in this scenario");
            return fmt::format("has no effect: {}", parameter.when_unused);
        });
    }

    Findings& findings_;
    Declarations declarations_;
};

}  // namespace

std::string describe_mismatch(Json value, const Parameter& parameter) {
    return fmt::format("expected {}, found {}{}", describe_value(parameter), describe_found(value),
                       remedy(value, parameter));
}

void check_keys(Json object, const Section& section, Findings& findings) {
    Checker checker(findings);
    checker.check_object(object, section);
    checker.check_largest();
}

void report_unused_keys(Json object, const Section& section, Findings& findings) {
    UnusedKeys(findings).search(object, section);
}

}  // namespace herald
