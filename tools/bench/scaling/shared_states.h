#pragma once

#include <memory_resource>
#include <unordered_map>
#include <vector>

#include "herald/tools/bench/scaling/seating.h"
#include "herald/tools/bench/scaling/step.h"

namespace herald::scaling {

/// Follows which qubits share a state, and under which partitions that state would lie in the global QSM. It has the
/// rules of `qsm::Border` and `qsm::Planner`, without any amplitudes.
class SharedStates {
  public:
    /// `sites` is by node, as in `StateNeeds`. `seating` must outlive this.
    SharedStates(const Seating& seating, std::span<const std::uint32_t> sites);

    /// Takes the next operation in key order. Returns the partitions under which it would be forwarded.
    Partitions apply(const Step::Operation& operation, std::span<const qsm::Qubit> qubits);

    /// For each local state that the last operation took along to the global QSM, the partitions under which it did.
    [[nodiscard]] std::span<const Partitions> moves() const { return moves_; }

  private:
    /// The qubits of one state form a ring, and agree in `global`.
    struct Live {
        qsm::Qubit qubit;
        Live* next = nullptr;
        Partitions global = 0;
    };

    /// The highest serial that the global QSM has held of a site, under some partitions.
    struct Exposure {
        std::uint64_t serial = 0;
        Partitions partitions = 0;
    };

    Partitions create(std::uint32_t node, std::span<const qsm::Qubit> qubits);
    void move_to_global(Live& member, Partitions global);
    void expose(qsm::Qubit qubit, Partitions partitions);
    void erase(Live& member);
    static void join(Live& a, Live& b);

    const Seating& seating_;
    std::vector<std::uint32_t> site_ends_;  ///< By node, one past its last site.
    std::pmr::unsynchronized_pool_resource memory_;
    std::pmr::unordered_map<std::uint64_t, Live> live_{&memory_};
    std::pmr::unordered_map<std::uint32_t, std::pmr::vector<Exposure>> exposures_{&memory_};
    std::vector<Live*> named_;
    std::vector<Partitions> moves_;
};

}  // namespace herald::scaling
