#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "herald/models/switch/queueing/system.h"

namespace herald::egs {

inline constexpr std::uint32_t most_flows = 1'000'000;

/// The flags of `herald switch`. The defaults are the paper's, but for a shorter run.
struct SwitchArguments {
    Policy policy;
    std::uint32_t flows = 200;
    std::uint32_t servers = 10;
    double load = 0.9;
    std::vector<double> rates{1};
    std::vector<double> service_rates{1};
    std::uint32_t qubits = 0;  ///< 0 for no limit.
    std::uint32_t nodes = 0;   ///< 0 for the fewest.
    std::uint64_t arrivals = 20'000'000;
    std::optional<std::uint64_t> warmup;
    double trajectory = 0;  ///< 0 for none.
    std::uint64_t seed = 0;
    bool json = false;

    [[nodiscard]] std::uint64_t warmup_arrivals() const { return warmup.value_or(arrivals / 10); }
};

/// Builds the queueing system that the flags describe. Throws `InputError` if the flags conflict, or the system is
/// known to be unstable.
QueueSystem system_of(const SwitchArguments& arguments);

}  // namespace herald::egs
