#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "herald/models/scenario/classical_channels.h"
#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/names.h"

namespace herald {

/// Returns the time that light takes through `metres` of fibre, to the nearest picosecond and at least one.
Time light_delay(double metres);

/// Returns whether `delay` is too short for `metres` of fibre. It allows for a lower index, and for rounding.
bool outruns_light(Time delay, double metres);

/// The classical channels between all the nodes of a scenario, each with the entry that gives it.
class ListedChannels {
  public:
    struct Entry : ClassicalChannel {
        Json origin;
    };

    /// Reads the lists, the tables and `classical_delay`. Two delays for one direction of one pair are an error.
    ListedChannels(const Fields& top, const Names& nodes, Findings& findings);

    /// Returns the channels, sorted by (from, to), with no pair twice.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    /// Returns the pair's own channel, or null if it has none.
    [[nodiscard]] const Entry* find(NodeId from, NodeId to) const;
    /// Returns the delay of the pair's own channel, or else `classical_delay` if the scenario gives that.
    [[nodiscard]] std::optional<Time> delay(NodeId from, NodeId to) const;
    /// Returns the value that gives that delay: an entry of a list, a cell of a table, `classical_delay`, or nothing.
    [[nodiscard]] Json origin(NodeId from, NodeId to) const;

    /// Warns if messages from the first of `ends` to the second outrun the light in the `metres` of fibre between them.
    /// `bound` goes before that length in the message, as "at least " does.
    void warn_if_too_quick(std::array<NodeId, 2> ends, std::array<std::string_view, 2> names, double metres,
                           Findings& findings, std::string_view bound = "") const;

    /// Reports the unused entries of the lists, with `reason`. An entry is unused if it is not marked as used and none
    /// of its channels is `needed`. A table has to be complete, so its cells are never reported.
    void report_unused(const std::function<bool(NodeId from, NodeId to)>& needed, std::string_view reason,
                       Findings& findings) const;

    /// Returns the channels among the first `nodes` nodes.
    [[nodiscard]] ClassicalChannels among_first(std::uint32_t nodes) const;

  private:
    void read_list(Json list, bool two_way, const Names& nodes, Findings& findings);
    void read_table(const Fields& table, const Names& nodes, Findings& findings);
    void sort(std::size_t nodes);
    void drop_repeats(const Names& nodes, Findings& findings);

    std::vector<Entry> entries_;
    std::optional<Time> default_delay_;
    Json default_origin_;
};

}  // namespace herald
