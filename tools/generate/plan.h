#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/models/routes/shortest_paths.h"
#include "herald/tools/generate/generate.h"
#include "herald/tools/generate/scenario_text.h"

namespace herald::generate {

/// The classical delay of Wu et al. 2024.
inline constexpr Time usual_delay{300'000'000};

/// Routers, and the links between them.
struct FibreGraph {
    std::vector<std::string> names;     ///< As JSON strings.
    std::vector<routes::Fibre> fibres;  ///< At least one, and no two between the same routers.
};

/// Chooses the flows of a workload, and the memories and the start time that they need. The topology must outlive it.
class Plan {
  public:
    /// A message between neighbours takes `least_delay`, or as long as light does if that is longer.
    Plan(const FibreGraph& topology, Workload workload, const RepeaterOptions& options, Time least_delay);

    /// Returns the routes that a run will give the flows.
    [[nodiscard]] std::span<const routes::Path> routes() const { return routes_; }

    /// Writes `stop_time`, and the templates `router` and `station`.
    void write_settings(ScenarioText& text) const;
    /// Writes the routers, and leaves the list of nodes open for the caller's stations.
    void write_routers(ScenarioText& text) const;
    void write_requests(ScenarioText& text) const;

  private:
    void fit_memories();
    void choose_start(Time least_delay);

    const FibreGraph& topology_;
    Workload workload_;
    std::uint64_t first_seed_;
    std::uint32_t flow_memories_;
    Time duration_;
    Time start_;
    std::vector<routes::Path> routes_;
    std::vector<std::uint64_t> memories_;  ///< By router.
};

}  // namespace herald::generate
