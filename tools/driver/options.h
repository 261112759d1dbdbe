#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/backend/choice.h"
#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/gpu_qsm/server/session.h"
#include "herald/tools/placement/options.h"

namespace herald {

/// How ranks keep in step: by a barrier for each window, by null messages between neighbours, or with late messages.
enum class SyncMode : std::uint8_t { window, neighbor, relaxed };
/// What carries the requests to a global QSM inside rank 0.
enum class QsmLink : std::uint8_t { mpi, zeromq };

/// The scheme of `--sync` and its settings, which docs/sync.md describes.
struct SyncOptions {
    SyncMode mode = SyncMode::window;
    double partner_chance = 0.1;

    // The window of a relaxed run is the first of these that is set.
    std::optional<Time> width{};
    double width_in_lookaheads = 0;
    bool for_speed = false;
    double late_share = 0.01;
};

/// How a run is carried out. Only the seed and relaxed synchronisation can change its result.
struct RunOptions {
    std::uint64_t seed = 0;
    std::uint32_t threads = 1;  ///< For each rank.
    PartitionMethod partition = PartitionMethod::metis;
    LookaheadMode lookahead = LookaheadMode::automatic;
    qsm::Offload offload = qsm::Offload::shared;
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    qsm::ServerAddress server{};  ///< With no endpoint, the global QSM is embedded. Only rank 0 needs the keys.
    SyncOptions sync{};
    QsmLink qsm_link = QsmLink::mpi;

    /// By node, its worker. If it is there, it takes the place of `partition`. Only rank 0 needs it.
    std::vector<std::uint32_t> assignment{};
    // The files that `assignment` came from, for the record. Empty for none.
    std::string assignment_file{};
    std::string cost_model_file{};

    /// The options that bear on where nodes are placed.
    [[nodiscard]] PlacementOptions placement() const {
        return {partition, lookahead, seed, threads, sync.mode == SyncMode::relaxed};
    }
};

// The names of an enumeration's values, in their order, as flags and results spell them.
constexpr auto names_of(SyncMode /*any*/) { return std::to_array<std::string_view>({"window", "neighbor", "relaxed"}); }
constexpr auto names_of(QsmLink /*any*/) { return std::to_array<std::string_view>({"mpi", "zeromq"}); }

namespace qsm {

constexpr auto names_of(Offload /*any*/) { return std::to_array<std::string_view>({"shared", "all"}); }
constexpr auto names_of(BackendChoice /*any*/) { return std::to_array<std::string_view>({"auto", "cpu", "cuda"}); }
constexpr auto names_of(Formalism /*any*/) {
    return std::to_array<std::string_view>({"ket_vector", "density_matrix", "bell_diagonal"});
}

}  // namespace qsm

}  // namespace herald
