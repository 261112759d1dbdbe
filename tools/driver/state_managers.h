#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "herald/gpu_qsm/global_qsm.h"
#include "herald/gpu_qsm/local_qsm.h"
#include "herald/kernel/windows.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/driver/result.h"

namespace herald {

/// The QSMs of one rank as the kernel drives them: a local one for each thread, the link to the global one, and on
/// rank 0 the global one itself. A run in which no state can be shared has no global QSM.
class StateManagers final : public DeferredWork {
  public:
    /// Called for each thread at the end of each window, while its QSM's results can be read.
    using Reader = std::function<void(std::uint32_t thread)>;

    /// For each site, whether the worker holds it.
    using Sites = std::function<std::vector<bool>(std::uint32_t worker)>;

    /// All ranks construct theirs together.
    StateManagers(const qsm::Catalog& catalog, qsm::Formalism formalism, const Sites& sites, const RunOptions& options,
                  Transport& transport, Reader read_results);

    qsm::LocalQsm& of_thread(std::uint32_t thread) { return *locals_[thread]; }

    bool flush(std::uint32_t thread) override;
    void forward() override { client_->send(locals_); }
    void complete(std::uint32_t ranks, bool this_rank_too) override;
    [[nodiscard]] std::uint32_t outcome(std::uint32_t thread, Deferred handle) const override;
    void finish(std::uint32_t thread) override;

    /// This rank's share.
    [[nodiscard]] QsmCounts counts() const;

  private:
    void connect(const qsm::Catalog& catalog, qsm::Formalism formalism, Transport& transport);

    std::vector<std::unique_ptr<qsm::LocalQsm>> owned_;
    std::vector<qsm::LocalQsm*> locals_;
    std::unique_ptr<qsm::EmbeddedServer> server_;
    std::unique_ptr<qsm::GlobalClient> client_;
    Reader read_results_;
};

}  // namespace herald
