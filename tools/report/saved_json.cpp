#include "herald/tools/report/saved_json.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/json/findings.h"
#include "herald/support/json/json_writer.h"
#include "herald/support/json/parse_json.h"
#include "herald/tools/report/kinds.h"

namespace herald::page {
namespace {

/// Unlike `Json::find`, this finds a null.
Json member_named(Json object, std::string_view name) {
    for (const Json member : object) {
        if (member.key() == name) return member;
    }
    return {};
}

class PartCheck {
  public:
    PartCheck(const Part& part, MessageList& errors) : part_(part), errors_(errors) {
        const auto add = [&](std::string_view names, JsonKind kind, bool may_be_null, std::string_view wanted) {
            for (const std::string_view name : names_in(names)) fields_.push_back({name, kind, may_be_null, wanted});
        };
        add(part.needs.numbers, JsonKind::number, false, "a number");
        add(part.needs.numbers_or_none, JsonKind::number, true, "a number or null");
        add(part.needs.texts, JsonKind::string, false, "text");
        add(part.needs.flags, JsonKind::boolean, false, "true or false");
    }

    void follow(Json from, std::span<const std::string_view> path) {
        if (path.empty()) return check_part(from);
        if (from.is(JsonKind::list)) {
            for (const Json entry : from) follow(entry, path);
        } else if (const Json next = from.find(path.front())) {
            follow(next, path.subspan(1));
        } else if (part_.is != Part::Is::list_if_there) {
            errors_.fold(from, fmt::format("there is no \"{}\"", path.front()));
        }
    }

  private:
    struct Wanted {
        std::string_view name;
        JsonKind kind;
        bool may_be_null;
        std::string_view in_words;
    };

    void check_part(Json value) {
        if (part_.is == Part::Is::object) return check_object(value);
        if (!value.is(JsonKind::list)) return errors_.fold(value, "expected a list");
        if (part_.is == Part::Is::filled_list && value.begin() == value.end()) errors_.fold(value, "the list is empty");
        for (const Json entry : value) check_object(entry);
    }

    void check_object(Json object) {
        if (!object.is(JsonKind::object)) return errors_.fold(object, "expected an object");
        for (const Wanted& field : fields_) {
            const Json value = member_named(object, field.name);
            if (!value) {
                errors_.fold(object, fmt::format("there is no \"{}\"", field.name));
                continue;
            }
            const bool is_null = value.is(JsonKind::null) || (value.is(JsonKind::number) && value.text() == "NaN");
            if (is_null ? field.may_be_null : value.is(field.kind)) continue;
            errors_.fold(value, fmt::format("expected {} for \"{}\"", field.in_words, field.name));
        }
    }

    const Part& part_;
    MessageList& errors_;
    std::vector<Wanted> fields_;
};

std::string_view kind_of(Json top) {
    if (!top.find("format")) return {};
    for (const Kind& kind : kinds) {
        const auto is_there = [&](std::string_view mark) { return static_cast<bool>(top.find(mark)); };
        if (std::ranges::any_of(names_in(kind.marks), is_there)) return kind.name;
    }
    return {};
}

void write_json(JsonWriter& json, Json value) {
    if (value.is(JsonKind::string)) {
        json.value(value.text());
    } else if (value.is(JsonKind::number)) {
        json.raw(json_number(value.text()).value());
    } else if (value.is(JsonKind::list)) {
        json.begin_list();
        for (const Json element : value) write_json(json, element);
        json.end();
    } else if (value.is(JsonKind::object)) {
        json.begin_object();
        for (const Json member : value) write_json(json.key(member.key()), member);
        json.end();
    } else {
        json.raw(value.is(JsonKind::null) ? "null" : value.text());
    }
}

}  // namespace

SavedJson::SavedJson(const Source& source)
    : top_(parse_json(document_, source, {JsonKind::object, "expected a result of Herald's"})), kind_(kind_of(top_)) {
    if (kind_.empty()) return;
    Findings findings;
    const Json format = top_.find("format");
    if (!format.is(JsonKind::number) || json_number(format.text()) != "1") {
        findings.errors.add(format, "this version of Herald reads format 1");
        findings.throw_errors(document_);
    }
    report_repeated_keys(document_, findings);
    for (const Part& part : parts) {
        if (part.kind == kind_) PartCheck(part, findings.errors).follow(top_, names_in(part.path, '.'));
    }
    findings.throw_errors(document_);
}

std::string SavedJson::text() const {
    std::string text;
    JsonWriter json(text, JsonLayout::compact);
    write_json(json, top_);
    return text;
}

}  // namespace herald::page
