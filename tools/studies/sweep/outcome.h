#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/bytes.h"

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
    /// Why it failed, as one printable line, or else its doubts, as printable lines with line ends between them.
    std::string remark{};

    // The rest are of a finished run.
    std::string scenario_hash{};
    std::uint64_t seed = 0;
    std::uint64_t digest = 0;
    std::uint64_t events = 0;
    double seconds = 0;
    std::shared_ptr<const std::vector<Item>> items{};  ///< Equal for all runs of one scenario.
    std::vector<std::optional<double>> values{};       ///< For each measure of each item.
    bool lacks_measures = false;  ///< Whether `OutcomeTable` has added empty values for measures of other runs.
};

/// Calls `run`, and returns its outcome as the result of a job, or nothing if the run gave up. An exception becomes a
/// failed outcome, so that it costs no other run.
std::optional<Bytes> packed_outcome_of(const std::function<Outcome()>& run);
/// Reads such a result, which must come from the same build.
Outcome unpack(const Bytes& bytes);

/// Returns the journal's record of a finished run: JSON on one line, from which every number reads back exactly.
std::string encode(const Outcome& finished);
/// Reads such a record. Returns nothing unless `encode` could have made the text.
std::optional<Outcome> decode(std::string_view text);

/// The content of `text` if it is a JSON string, and otherwise `text`.
std::string unquoted(const std::string& text);

/// A measure of the whole network that the terminal shows for each point.
struct Headline {
    std::string table;
    std::string measure;
    std::string title;
};

}  // namespace herald::sweep
