#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace herald::sweep {

/// The item that stands for the whole network.
inline constexpr std::string_view all_items = "all";

/// A request, session or flow, or all those of a table, and what is measured of it.
struct Item {
    std::string table;
    std::string id;
    std::string from;  ///< This and `to` are nodes. They are empty for `all_items`.
    std::string to;
    std::vector<std::string> measures;

    bool operator==(const Item&) const = default;
};

enum class Status : std::uint8_t { missing, finished, failed };

/// What a sweep keeps of one run.
struct Outcome {
    Status status = Status::missing;
    std::string remark{};  ///< Why it failed, or why its results are in doubt. One printable line, or empty.

    // The rest are of a finished run.
    std::string scenario_hash{};
    std::uint64_t seed = 0;
    std::uint64_t digest = 0;
    std::uint64_t events = 0;
    double seconds = 0;
    std::shared_ptr<const std::vector<Item>> items{};  ///< Equal for all runs of one scenario.
    std::vector<std::optional<double>> values{};       ///< For each measure of each item.
};

}  // namespace herald::sweep
