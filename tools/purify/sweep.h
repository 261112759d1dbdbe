#pragma once

#include "herald/tools/purify/crew.h"
#include "herald/tools/purify/outputs.h"

namespace herald::study {

struct SweepOptions {
    std::uint64_t samples = 1000;
    std::uint64_t seed = 0;
    CrewOptions crew;
    OutputOptions outputs;
};

/// Works out every point of a study on all ranks, and writes the results from rank 0.
void run_sweep(const Study& study, const SweepOptions& options, Transport& transport);

}  // namespace herald::study
