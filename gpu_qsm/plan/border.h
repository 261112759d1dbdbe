#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/plan/log.h"

namespace herald::qsm {

/// A local QSM's edge: which new qubits it may keep to itself, and the work that it sends to the global QSM.
class Border {
  public:
    explicit Border(const std::vector<bool>& local_sites);

    /// Whether there is no other worker, so that a qubit that is not here is nowhere.
    [[nodiscard]] bool closed() const { return closed_; }

    /// Whether this qubit may be set locally: its site is local, and the global QSM is not known to have held it.
    /// If that has, it must take the `set` too, for only it can tell whether the qubit still lives.
    [[nodiscard]] bool keeps(Qubit qubit) const {
        const Site site = site_of(qubit);
        return site == Site::local || (site == Site::exposed && qubit.serial() > last_global_.at(qubit.site()));
    }

    /// Notes that the global QSM holds or has held a qubit.
    void expose(Qubit qubit);

    /// Copies an operation of `log` to the outbox.
    void forward(const Log& log, std::uint32_t index);

    [[nodiscard]] Log& outbox() { return outbox_; }
    [[nodiscard]] const Log& outbox() const { return outbox_; }
    /// For each operation in the outbox that is not an `adopt`, its index in the log that it came from.
    [[nodiscard]] const std::vector<std::uint32_t>& origins() const { return origins_; }

    void clear();

  private:
    enum class Site : std::uint8_t { foreign, local, exposed };

    [[nodiscard]] Site site_of(Qubit qubit) const {
        if (qubit.site() >= sites_.size()) throw_no_site(qubit);
        return closed_ ? Site::local : sites_[qubit.site()];
    }
    [[noreturn]] void throw_no_site(Qubit qubit) const;

    std::vector<Site> sites_;
    bool closed_ = true;
    std::unordered_map<std::uint32_t, std::uint64_t> last_global_;  ///< The highest serial of each exposed site.
    Log outbox_;
    std::vector<std::uint32_t> origins_;
};

}  // namespace herald::qsm
