#pragma once

#include <string>
#include <vector>

#include "herald/models/repeater/results.h"
#include "herald/tools/driver/simulation.h"

/// Whole runs inside the test's own process.
namespace herald::test {

using repeater::RequestResult;
using Overrides = std::vector<std::string>;

/// Routers r0 to r<routers - 1> in a line, 2 km apart without loss, with perfect hardware and 100 us between any two
/// nodes. One request joins the ends with 10 memories from 1 s to 1.1 s, and takes any fidelity.
std::string ideal_chain(unsigned routers);

/// A small network with random shape, delays, hardware and requests, short enough to run in milliseconds.
/// `noiseless` keeps every state perfect; `dark` allows dark counts. `circuits` picks a purification protocol and
/// gives memories a T2. `damping` adds a T1 and circuits that are not Clifford, and so rules out bell_diagonal.
/// `brief` makes the workload a quarter as long. `extreme` adds meshes, and links and delays down to zero.
struct Wildness {
    bool noiseless = false;
    bool dark = true;
    bool circuits = false;
    bool damping = false;
    bool brief = false;
    bool extreme = false;
};
std::string random_network(std::uint64_t seed, Wildness wildness = {});

struct Outcome : RunResult {
    std::shared_ptr<Model> model;         ///< With its results.
    std::vector<RequestResult> requests;  ///< Of a repeater network.
    std::vector<Delivery> deliveries;
    std::string trace;  ///< Where asked for.
};

std::shared_ptr<Model> read_model(const std::string& scenario, const Overrides& overrides = {});

Outcome run(std::shared_ptr<Model> model, const RunOptions& options = {}, bool trace = false);
Outcome run(const std::string& scenario, const Overrides& overrides = {}, const RunOptions& options = {},
            bool trace = false);

/// The number in an environment variable, or `usual` if that is not set.
std::uint64_t setting(const char* name, std::uint64_t usual);

/// The text of a file below the project's root.
std::string project_file(const std::string& path);

}  // namespace herald::test
