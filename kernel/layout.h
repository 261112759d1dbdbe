#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "herald/support/time.h"

namespace herald {

/// Names the three timelines of a worker. A timeline that lags runs each event later than the prompt one would. So
/// messages to its nodes may take less than the lookahead, and messages from them must take more.
enum class TimelineKind : std::uint8_t {
    prompt,
    lagging,  ///< Lags by the lookahead.
    border,   ///< For stations that talk to other ranks. Lags by the window, or until a relaxed round ends.
};
inline constexpr std::array timeline_kinds{TimelineKind::prompt, TimelineKind::lagging, TimelineKind::border};

/// Where a node runs.
struct Placement {
    std::uint32_t worker = 0;  ///< Its rank times the threads of a rank, plus its thread.
    TimelineKind timeline_kind = TimelineKind::prompt;
};

/// What every worker knows of the whole run. It is the same on each rank.
///
/// An event is *due* at its time plus the lag of its target. A message is due at least `lookahead` after the event that
/// sends it, and at least `window` if it goes to another rank.
struct Layout {
    std::vector<std::string> names;     ///< By node, fit for messages and the trace.
    std::vector<Placement> placements;  ///< By node.
    std::uint32_t ranks = 1;
    std::uint32_t threads = 1;  ///< Of each rank.
    Time lookahead = picosecond;
    Time window = lookahead;       ///< A multiple of the lookahead.
    Time stop_time = latest_time;  ///< Events run only before this.

    /// For each rank, the sorted list of the other ranks with which it may exchange messages or share deferred work. If
    /// this is empty, every rank may do so with every other.
    std::vector<std::vector<std::uint32_t>> neighbors{};
    bool relaxed = false;  ///< Whether messages may be late.
    Time slack{};          ///< The most by which a message may be late.

    [[nodiscard]] std::uint32_t workers() const { return ranks * threads; }
    /// Returns how long after its own time an event on this timeline is due.
    [[nodiscard]] Time lag(TimelineKind timeline_kind) const {
        if (timeline_kind == TimelineKind::border) return relaxed ? Time{0} : window;
        return timeline_kind == TimelineKind::lagging ? lookahead : Time{0};
    }
};

}  // namespace herald
