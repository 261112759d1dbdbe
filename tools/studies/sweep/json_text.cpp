#include "herald/tools/studies/sweep/json_text.h"

#include <nlohmann/json.hpp>

namespace herald::sweep {

std::string encode(const Outcome& outcome) {
    using nlohmann::json;
    json items = json::array();
    if (outcome.items) {
        for (const Item& item : *outcome.items) {
            items.push_back(json::array({item.table, item.id, item.from, item.to, item.measures}));
        }
    }
    json values = json::array();
    for (const std::optional<double>& value : outcome.values) values.push_back(value ? json(*value) : json());
    json all = json::array({outcome.status, outcome.remark, outcome.scenario_hash, outcome.seed, outcome.digest,
                            outcome.events, outcome.seconds});
    all.push_back(std::move(items));
    all.push_back(std::move(values));
    return all.dump(-1, ' ', true, json::error_handler_t::replace);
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
