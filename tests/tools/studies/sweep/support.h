#pragma once

#include <map>

#include <gtest/gtest.h>

#include "herald/support/diagnostics.h"
#include "herald/tests/harness/runs.h"
#include "herald/tools/studies/sweep/sweep.h"

namespace herald::sweep {

using Texts = std::vector<std::string>;
using Record = std::map<std::string, Cell>;

/// A run of it takes about a millisecond.
inline const std::string short_link = R"({
    "classical_delay": "100us", "defaults": {"MemoryArray": {"efficiency": 0.5, "fidelity": 0.9}},
    "nodes": [{"name": "a", "type": "QuantumRouter", "memo_size": 5}, {"name": "b", "type": "QuantumRouter", "memo_size": 5}],
    "qconnections": [{"node1": "a", "node2": "b", "distance": "2km", "attenuation": 0.0002}],
    "requests": [{"initiator": "a", "responder": "b", "start_time": "10ms", "end_time": "30ms", "memo_size": 5, "fidelity": 0.5}]
})";

/// Within a test, gtest has its own `Setup`.
using SweepSetup = Setup;

inline SweepSetup link_sweep(Texts vary, std::string seeds = "3", Texts overrides = {}) {
    return {{{"link.json", short_link}}, std::move(overrides), std::move(vary), std::move(seeds)};
}

inline Results swept(const SweepSetup& setup, const Callbacks& callbacks = {}) {
    return run(setup, *single_rank(), callbacks);
}

/// The rows that have all of `wanted`.
inline std::vector<Record> records(const Table& table, const Record& wanted = {}) {
    std::vector<Record> found;
    for (const std::vector<Cell>& row : table.rows) {
        Record record;
        for (std::size_t column = 0; column < row.size(); ++column) record[table.columns[column].name] = row[column];
        const auto has = [&](const auto& cell) { return record.at(cell.first) == cell.second; };
        if (std::ranges::all_of(wanted, has)) found.push_back(std::move(record));
    }
    return found;
}

inline Record estimate_of(const Results& results, const std::string& item, const std::string& measure,
                          std::uint64_t point = 0) {
    return records(results.estimates, {{"point", point}, {"item", item}, {"measure", measure}}).at(0);
}

inline double real(const Cell& cell) {
    if (const auto* count = std::get_if<std::uint64_t>(&cell)) return static_cast<double>(*count);
    if (const auto* whole = std::get_if<std::int64_t>(&cell)) return static_cast<double>(*whole);
    if (const auto* flag = std::get_if<bool>(&cell)) return *flag ? 1 : 0;
    return std::get<double>(cell);
}

inline void expect_refusal(const SweepSetup& setup, const std::string& message) {
    try {
        swept(setup);
        ADD_FAILURE() << "no error, where this was expected: " << message;
    } catch (const InputError& error) {
        EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
}

}  // namespace herald::sweep
