#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "herald/models/hardware/deliveries.h"
#include "herald/models/switch/queueing/response_times.h"
#include "herald/support/bytes.h"

/// What the nodes of a switch count. It is all in whole numbers, so that no order of adding can change it.
namespace herald::egs {

/// The sum and the number of some durations.
struct Durations {
    __extension__ unsigned __int128 total_ps = 0;
    std::uint64_t count = 0;

    void add(Time duration) { add({static_cast<std::uint64_t>(duration.ps), 1}); }
    void add(const Durations& other) {
        total_ps += other.total_ps;
        count += other.count;
    }
    [[nodiscard]] Batch in_seconds() const {
        return {static_cast<double>(total_ps) / static_cast<double>(second.ps), count};
    }
};

/// The counts of one flow.
struct FlowStatistics {
    std::uint64_t requests = 0;
    std::uint64_t delivered = 0;  ///< At the initiator.
    std::uint64_t attempts = 0;
    std::uint64_t false_heralds = 0;  ///< Among `services`.
    Durations services;               ///< From the start to the herald.
    Durations responses;              ///< From request to delivery, for those that end after the warm-up.
    hardware::PairStatistics pairs;   ///< Those that both ends have taken.

    void add(const FlowStatistics& other);
};

/// What an analyser is doing.
enum class Phase : std::uint8_t { idle, signalling, serving };

/// The counts of the switch as a whole.
struct HubStatistics {
    std::uint64_t queries = 0;
    std::uint64_t refused_claims = 0;
    std::array<Durations, 3> phases;             ///< After the warm-up, by `Phase`.
    std::array<std::uint64_t, 3> last_phases{};  ///< The analysers in each at the end. They count until the stop time.
    std::array<Durations, std::tuple_size_v<Batches>> batches;  ///< Response times, by when they end.
    Histogram responses;                                        ///< In ps.

    void add(const HubStatistics& other);
};

/// The counts of the nodes of one worker, or after `add_packed` of a whole run.
struct Statistics {
    std::vector<FlowStatistics> flows;
    HubStatistics hub{};
    TimeBins<hardware::PairStatistics> timeline{};

    /// Serializes the counts for `add_packed`.
    [[nodiscard]] Bytes pack() const;
    /// Adds the counts that another worker has packed, which must have as many flows.
    void add_packed(const Bytes& bytes);
};

}  // namespace herald::egs
