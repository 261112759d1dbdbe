#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/idle_noise.h"
#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// The circuits, preparations and noises of a run, which operations name by id. Equal entries get one id.
/// Threads may share a catalog once nothing more is added.
class Catalog {
  public:
    /// These return the id of an equal entry if there is one, and otherwise add a copy under the next id.
    CircuitId add(const Circuit& circuit);
    PreparationId add(const Preparation& preparation);
    NoiseId add(const IdleNoise& noise);

    /// These throw `Error` for an id that this catalog did not issue.
    [[nodiscard]] const Circuit& operator[](CircuitId id) const;
    [[nodiscard]] const Preparation& operator[](PreparationId id) const;
    [[nodiscard]] const IdleNoise& operator[](NoiseId id) const;

    /// Whether any circuit has a Kraus channel, or any noise has damping.
    [[nodiscard]] bool has_jumps() const { return has_jumps_; }

  private:
    /// The entries of one kind by id, and their ids by encoding.
    template <class Entry>
    struct Entries {
        std::vector<Entry> entries;
        std::unordered_map<std::string, std::uint32_t> by_encoding;

        std::uint32_t add(const Entry& entry);
        const Entry& at(std::uint32_t id, const char* noun) const;
    };

    Entries<Circuit> circuits_;
    Entries<Preparation> preparations_;
    Entries<IdleNoise> noises_;
    bool has_jumps_ = false;
};

}  // namespace herald::qsm
