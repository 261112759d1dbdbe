#pragma once

#include <optional>
#include <string>

#include "herald/tools/bench/scaling/report.h"
#include "herald/tools/generate/generate.h"
#include "herald/tools/run/run_record.h"

namespace herald::scaling {

/// The flags of `herald bench scaling`. Without scenario files, a network is generated.
struct Arguments {
    ScenarioArguments scenario;
    generate::Shape shape = generate::Shape::linear;
    std::uint32_t routers = 0;
    std::optional<Time> duration;
    bool weak = false;

    Plan plan{0,
              {1, 2, 4, 8, 16, 32, 64, 128},
              {PartitionMethod::metis, PartitionMethod::block, PartitionMethod::flows, PartitionMethod::channels,
               PartitionMethod::memory, PartitionMethod::cost},
              {LookaheadMode::automatic, LookaheadMode::quantum},
              1,
              {}};
    std::uint32_t threads = 1;
    double least_efficiency = 0.5;
    bool json = false;
};

/// Measures the machine, projects the run and checks the projection with real runs. All ranks call this together. Rank
/// 0 gets what the command prints, and the others an empty text. An `InputError` comes on all ranks.
std::string run_scaling_bench(const Arguments& arguments, Transport& transport);

}  // namespace herald::scaling
