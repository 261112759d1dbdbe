#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/kernel/layout.h"
#include "herald/kernel/sync/deferred_work.h"
#include "herald/models/scenario/model.h"
#include "herald/tools/driver/global_link.h"

namespace herald {

/// The QSMs of one rank as the kernel drives them: a local one for each thread, and the link to the global one.
class StateManagers final : public DeferredWork {
  public:
    /// Called for each thread at the end of each window, while its QSM's results can be read.
    using Reader = std::function<void(std::uint32_t thread)>;

    /// Connects to the global QSM, so all ranks must call this together. `recorder` may be null.
    StateManagers(const StateNeeds& needs, const Layout& layout, const RunOptions& options, Transport& transport,
                  qsm::Recorder* recorder, Reader read_results);

    /// The local QSM of a thread of this rank.
    qsm::LocalQsm& of_thread(std::uint32_t thread) { return *locals_[thread]; }

    bool flush(std::uint32_t thread) override;
    void forward(std::uint64_t batch) override { global_.link->forward(locals_, batch); }
    void complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too) override;
    [[nodiscard]] std::uint32_t outcome(std::uint32_t thread, Deferred handle) const override;
    void finish(std::uint32_t thread) override;

    /// Leaves the global QSM after the last window, and returns this rank's share of the counts.
    QsmCounts close();

    /// The back end of the global QSM, which only rank 0 knows.
    [[nodiscard]] const BackendUsed& backend() const { return global_.backend; }

  private:
    std::vector<std::unique_ptr<qsm::LocalQsm>> owned_;
    std::vector<qsm::LocalQsm*> locals_;
    GlobalConnection global_;
    Reader read_results_;
};

}  // namespace herald
