#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "herald/kernel/sync/phase.h"
#include "herald/kernel/transport.h"

namespace herald {

/// Returns the phase's name in profiles and NVTX ranges.
constexpr const char* name_of_phase(Phase phase) {
    constexpr const char* names[] = {"start", "events", "local QSM", "global QSM", "wait", "mail", "take in", "done"};
    return names[static_cast<std::size_t>(phase)];
}

/// An interval that a thread spent in one phase, in nanoseconds since the profile began.
struct PhaseSpan {
    std::int64_t begin_ns = 0;
    std::int64_t end_ns = 0;
    std::uint64_t window = 0;  ///< From 1. What comes before the first has 0.
    Phase phase = Phase::start;
};

/// The intervals of one thread, in order of time.
struct ThreadProfile {
    std::uint32_t rank = 0;
    std::uint32_t thread = 0;
    std::uint64_t stride = 1;  ///< One stretch of windows in this many was kept.
    std::vector<PhaseSpan> spans;
};

/// Records where each thread of a run spends its time, in bounded memory.
///
/// It keeps whole stretches of consecutive windows. When it has as many as it may, it drops every other one, and from
/// then on keeps half as many. So they cover the whole run evenly, and are the same on all threads of all ranks.
class Profile {
  public:
    static constexpr std::uint64_t stretch_windows = 16;

    /// All ranks construct theirs together, which sets their clocks to a common zero.
    Profile(Transport& transport, std::uint32_t threads);

    /// Records that `thread` has entered `phase`. It is a `PhaseListener`, so each thread calls it for itself.
    void enter(std::uint32_t thread, Phase phase);

    /// All ranks call this together, after the run. Rank 0 gets all threads of all ranks, and the others nothing.
    [[nodiscard]] std::vector<ThreadProfile> gather() const;

  private:
    struct alignas(64) Track {
        std::vector<PhaseSpan> spans;
        std::uint64_t window = 0;
        std::uint64_t stride = 1;
        bool is_open = false;  ///< Whether the last span has yet to end.

        [[nodiscard]] bool keeps(std::uint64_t number) const { return number / stretch_windows % stride == 0; }
    };

    Transport& transport_;
    std::uint64_t most_stretches_;
    std::chrono::steady_clock::time_point zero_;
    std::vector<Track> tracks_;
};

/// Marks each phase as an NVTX range, and then tells `next`, if that is set. It is just `next` unless this build has
/// NVTX and a profiler such as Nsight Systems started the process.
PhaseListener with_nvtx_ranges(PhaseListener next);

}  // namespace herald
