#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "herald/kernel/transport.h"

namespace herald::scaling {

/// Returns the median of one or more values.
inline double median(std::vector<double> values) {
    std::ranges::sort(values);
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Where a cost comes from, in order from the weakest claim to the strongest.
enum class Origin : std::uint8_t { assumed, measured, given };

constexpr auto names_of(Origin /*any*/) { return std::to_array<std::string_view>({"assumed", "measured", "given"}); }

/// The time that one thing takes, and where that figure comes from.
struct Cost {
    double seconds = 0;
    Origin origin = Origin::assumed;

    /// Takes a measurement, unless the user gave a value. A difference of two timings may come out below 0, which
    /// counts as 0.
    void measured_as(double value) {
        if (origin != Origin::given) *this = {value > 0 ? value : 0, Origin::measured};
    }
};

/// What a projection charges for each thing that a rank does. `cost_names` says what each is.
struct Costs {
    Cost event;
    Cost operation;
    Cost remote_event;
    Cost forward;
    Cost serve;
    Cost request;
    Cost message{1e-6};
    Cost latency{1e-6};
    Cost byte{2e-10};
    Cost network_latency{2e-6};
    Cost network_byte{5e-10};
    std::uint32_t ranks_per_host = 32;
};

/// A cost's name in `--cost` and in reports, and what it is the cost of.
struct CostName {
    std::string_view name;
    Cost Costs::*cost;
    std::string_view meaning;
};

inline constexpr auto cost_names = std::to_array<CostName>({
    {"event", &Costs::event, "an event, on average"},
    {"operation", &Costs::operation, "an operation on quantum states, in any QSM"},
    {"letter", &Costs::remote_event, "packing and unpacking an event for another rank"},
    {"forward", &Costs::forward, "a rank's part in an operation of the global QSM"},
    {"serve", &Costs::serve, "the global QSM's decoding and answering of one"},
    {"request", &Costs::request, "the global QSM's fixed part for a rank in a window"},
    {"message", &Costs::message, "sending or receiving a message"},
    {"latency", &Costs::latency, "a round of the barrier within a host"},
    {"byte", &Costs::byte, "a byte within a host"},
    {"network_latency", &Costs::network_latency, "a round of the barrier between hosts"},
    {"network_byte", &Costs::network_byte, "a byte between hosts"},
});

/// Times the packing of messages and the traffic of the global QSM, on this thread. It takes some milliseconds.
void measure_in_process(Costs& costs);

/// Times the barrier and messages, if there are several ranks. All call this together; rank 0 has the result.
void measure_between_ranks(Costs& costs, Transport& transport);

/// The rounds in which an all-to-all of short messages reaches every rank.
std::uint32_t barrier_rounds(std::uint32_t ranks);

}  // namespace herald::scaling
