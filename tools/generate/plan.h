#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "herald/models/routes/shortest_paths.h"
#include "herald/support/json/json_writer.h"
#include "herald/support/random.h"
#include "herald/tools/generate/generate.h"

namespace herald::generate {

/// Writes a scenario with a line for each value and for each entry of a list. An empty list is left out.
class ScenarioText {
  public:
    ScenarioText() { json_.begin_object(); }

    /// Ends any open list, and writes a top-level key. The caller writes its value.
    JsonWriter& key(std::string_view name) {
        end_list();
        return json_.break_line(0).key(name);
    }

    /// Opens an object in the top-level list `name`, which the caller fills and ends. The entries of one list must
    /// follow each other, and `name` must outlive them.
    JsonWriter& entry(std::string_view name) {
        if (name != open_list_) key(name).begin_list();
        open_list_ = name;
        return json_.break_line(0).begin_object();
    }

    /// Closes the scenario and returns its text.
    std::string finish() && {
        end_list();
        json_.break_line(0).end();
        return std::move(text_ += '\n');
    }

  private:
    void end_list() {
        if (!std::exchange(open_list_, {}).empty()) json_.break_line(0).end();
    }

    std::string text_;
    JsonWriter json_{text_, JsonLayout::compact};
    std::string_view open_list_;
};

/// Returns the seed of the first node, from which the others count up. It is 0 for seed 0, and small enough for any
/// reader of JSON.
constexpr std::uint64_t first_node_seed(std::uint64_t seed) { return mix(seed) >> 34U; }

/// The attenuation of all generated fibre, in dB/m. That is 0.2 dB/km.
inline constexpr double attenuation = 0.0002;

/// The classical delay of Wu et al. 2024.
inline constexpr Time default_classical_delay{300'000'000};

/// Routers, and the links between them.
struct FibreGraph {
    std::vector<std::string> names;
    std::vector<routes::Fibre> fibres;  ///< At least one, and no two between the same routers.
    /// By router, whether it only stands for a place where fibres meet, so that no flow ends there. It may be empty.
    std::vector<bool> junctions{};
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
    /// Writes the routers into the list of nodes. The caller's stations may follow them.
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
