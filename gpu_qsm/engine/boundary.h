#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/engine/log.h"

namespace herald::qsm {

/// A set of up to 64 partitions of the nodes among workers, with a bit for each. The scaling projection follows many at
/// once. A real run has one, so there a set is empty or `all_partitions`.
using Partitions = std::uint64_t;
inline constexpr Partitions all_partitions = ~Partitions{0};

/// The highest serial of each site that the global QSM has held, under each partition. A `set` with a serial up to
/// that must go to the global QSM, for only it can tell whether the qubit still lives.
class GlobalSerials {
  public:
    /// Notes that the global QSM holds the qubit under these partitions.
    void add(Qubit qubit, Partitions partitions);
    /// The partitions under which the global QSM has held this qubit, or a later one of its site.
    [[nodiscard]] Partitions reaching(Qubit qubit) const;

  private:
    struct Highest {
        std::uint64_t serial = 0;
        Partitions partitions = 0;
    };

    std::unordered_map<std::uint32_t, std::vector<Highest>> by_site_;
};

/// Where a local QSM ends: which new qubits it may keep to itself, and the work that it sends to the global QSM.
/// Its functions throw `Error` for a qubit whose site does not exist.
class Boundary {
  public:
    /// `local_sites` says for each site whether this worker holds it.
    explicit Boundary(const std::vector<bool>& local_sites);

    /// Whether there is no other worker, so that a qubit that is not here is nowhere.
    [[nodiscard]] bool closed() const { return closed_; }

    /// Whether this qubit may be set locally: its site is local, and the global QSM is not known to have held it.
    [[nodiscard]] bool keeps(Qubit qubit) const {
        const Site site = site_of(qubit);
        return site == Site::local || (site == Site::once_global && serials_.reaching(qubit) == 0);
    }

    /// Notes that the global QSM holds or has held a qubit.
    void note_global(Qubit qubit);

    /// Copies the operation at `index` of `log` to the outbox.
    void forward(const Log& log, std::uint32_t index);

    /// The operations and exported states for the global QSM, since the last `clear`.
    [[nodiscard]] Log& outbox() { return outbox_; }
    [[nodiscard]] const Log& outbox() const { return outbox_; }
    /// For each operation in the outbox that is not an `import_state`, its index in the log that it came from.
    [[nodiscard]] const std::vector<std::uint32_t>& origins() const { return origins_; }

    /// Empties the outbox.
    void clear();

  private:
    /// A site that is `once_global` is local, but the global QSM has held one of its qubits.
    enum class Site : std::uint8_t { remote, local, once_global };

    [[nodiscard]] Site site_of(Qubit qubit) const {
        if (qubit.site() >= sites_.size()) throw_no_site(qubit);
        return closed_ ? Site::local : sites_[qubit.site()];
    }
    [[noreturn]] void throw_no_site(Qubit qubit) const;

    std::vector<Site> sites_;
    bool closed_ = true;
    GlobalSerials serials_;
    Log outbox_;
    std::vector<std::uint32_t> origins_;
};

}  // namespace herald::qsm
