#include "herald/tools/studies/sweep/outcome.h"

#include <nlohmann/json.hpp>

#include "herald/support/diagnostics.h"
#include "herald/support/json/json_writer.h"

namespace herald::sweep {

namespace {

Bytes pack(const Outcome& outcome) {
    Bytes bytes;
    put(bytes, outcome.status);
    put_list(bytes, outcome.remark);
    if (outcome.status != Status::finished) return bytes;
    put_list(bytes, outcome.scenario_hash);
    for (const std::uint64_t number : {outcome.seed, outcome.digest, outcome.events}) put(bytes, number);
    put(bytes, outcome.seconds);
    put_list(bytes, outcome.values);
    for (const Item& item : *outcome.items) {
        for (const std::string* text : {&item.table, &item.id, &item.from, &item.to}) put_list(bytes, *text);
        put(bytes, item.measures.size());
        for (const std::string& measure : item.measures) put_list(bytes, measure);
    }
    return bytes;
}

}  // namespace

std::optional<Bytes> packed_outcome_of(const std::function<Outcome()>& run) {
    try {
        const Outcome outcome = run();
        return outcome.status == Status::missing ? std::nullopt : std::optional(pack(outcome));
    } catch (const std::bad_alloc&) {
        return pack({Status::failed, "out of memory"});
    } catch (const std::exception& error) {
        return pack({Status::failed, printable(error.what())});
    } catch (...) {
        return pack({Status::failed, "an exception of an unknown type"});
    }
}

Outcome unpack(const Bytes& bytes) {
    ByteReader reader(bytes);
    Outcome outcome{reader.take<Status>()};
    reader.append_list(outcome.remark);
    if (outcome.status != Status::finished) return outcome;
    reader.append_list(outcome.scenario_hash);
    for (std::uint64_t* number : {&outcome.seed, &outcome.digest, &outcome.events})
        *number = reader.take<std::uint64_t>();
    outcome.seconds = reader.take<double>();
    reader.append_list(outcome.values);
    std::vector<Item> items;
    while (!reader.done()) {
        Item& item = items.emplace_back();
        for (std::string* text : {&item.table, &item.id, &item.from, &item.to}) reader.append_list(*text);
        item.measures.resize(reader.take<std::size_t>());
        for (std::string& measure : item.measures) reader.append_list(measure);
    }
    outcome.items = std::make_shared<const std::vector<Item>>(std::move(items));
    return outcome;
}

std::string encode(const Outcome& finished) {
    std::string text;
    JsonWriter json(text, JsonLayout::compact);
    json.begin_list().value(static_cast<int>(finished.status)).value(finished.remark).value(finished.scenario_hash);
    json.value(finished.seed).value(finished.digest).value(finished.events).value(finished.seconds).begin_list();
    for (const Item& item : *finished.items) {
        json.begin_list().value(item.table).value(item.id).value(item.from).value(item.to).value(item.measures).end();
    }
    json.end().value(finished.values).end();
    return text;
}

std::optional<Outcome> decode(std::string_view text) {
    using nlohmann::json;
    try {
        const json all = json::parse(text);
        Outcome outcome{all.at(0), all.at(1), all.at(2), all.at(3), all.at(4), all.at(5), all.at(6)};
        std::vector<Item> items;
        std::size_t measures = 0;
        for (const json& item : all.at(7)) {
            items.push_back({item.at(0), item.at(1), item.at(2), item.at(3), item.at(4)});
            measures += items.back().measures.size();
        }
        outcome.items = std::make_shared<const std::vector<Item>>(std::move(items));
        for (const json& value : all.at(8)) {
            outcome.values.push_back(value.is_null() ? std::nullopt : std::optional(value.get<double>()));
        }
        if (outcome.values.size() != measures) return std::nullopt;
        return outcome;
    } catch (const json::exception&) {
        return std::nullopt;
    }
}

std::string unquoted(const std::string& text) {
    if (!text.starts_with('"')) return text;
    const auto value = nlohmann::json::parse(text, nullptr, false);
    return value.is_string() ? value.get<std::string>() : text;
}

}  // namespace herald::sweep
