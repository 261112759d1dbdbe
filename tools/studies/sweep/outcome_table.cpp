#include "herald/tools/studies/sweep/outcome_table.h"

#include <map>
#include <stdexcept>
#include <tuple>

namespace herald::sweep {
namespace {

using SharedItems = std::shared_ptr<const std::vector<Item>>;
using ItemKey = std::tuple<std::string, std::string, std::string, std::string>;

ItemKey key_of(const Item& item) { return {item.table, item.id, item.from, item.to}; }

std::size_t count_measures(const std::vector<Item>& items) {
    std::size_t count = 0;
    for (const Item& item : items) count += item.measures.size();
    return count;
}

/// Returns the items and measures of both lists, in the order of the one that has more.
std::vector<Item> union_of(const std::vector<Item>& one, const std::vector<Item>& other) {
    const bool one_leads = count_measures(one) >= count_measures(other);
    std::vector<Item> all = one_leads ? one : other;
    std::map<ItemKey, std::size_t> places;
    for (const Item& item : all) places.emplace(key_of(item), places.size());
    for (const Item& item : one_leads ? other : one) {
        const auto [place, is_new] = places.emplace(key_of(item), all.size());
        if (is_new) all.push_back(item);
        std::vector<std::string>& measures = all[place->second].measures;
        for (const std::string& measure : item.measures) {
            if (std::ranges::count(measures, measure) == 0) measures.push_back(measure);
        }
    }
    return all;
}

/// Puts the values of a finished run in the order of `items`, which include all of its own.
void align(Outcome& outcome, const SharedItems& items) {
    std::map<std::pair<ItemKey, std::string>, std::optional<double>> by_name;
    auto value = outcome.values.begin();
    for (const Item& item : *outcome.items) {
        for (const std::string& measure : item.measures) by_name[{key_of(item), measure}] = *value++;
    }
    std::vector<std::optional<double>> values;
    for (const Item& item : *items) {
        for (const std::string& measure : item.measures) values.push_back(by_name[{key_of(item), measure}]);
    }
    outcome.lacks_measures = outcome.lacks_measures || values.size() > outcome.values.size();
    outcome.values = std::move(values);
    outcome.items = items;
}

}  // namespace

void OutcomeTable::record(std::uint64_t run, Outcome outcome) {
    if (outcome.status == Status::finished) {
        const std::uint64_t point = grid_.point_of(run);
        if (outcome.scenario_hash != hashes_[point] || outcome.seed != grid_.seed_of(run)) {
            throw std::runtime_error("the runs of " + grid_.describe(point) +
                                     " do not match; were they made by different builds?");
        }
        SharedItems& items = items_[point];
        if (!items) items = outcome.items;
        if (*outcome.items != *items) {
            if (std::vector<Item> all = union_of(*items, *outcome.items); all != *items) {
                items = std::make_shared<const std::vector<Item>>(std::move(all));
                for (Outcome& earlier : std::span(outcomes_).subspan(grid_.run_at(point, 0), grid_.seeds().size())) {
                    if (earlier.status == Status::finished) align(earlier, items);
                }
            }
            align(outcome, items);
        }
        outcome.items = items;
    }
    outcomes_[run] = std::move(outcome);
}

}  // namespace herald::sweep
