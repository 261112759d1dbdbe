#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "herald/gpu_qsm/wire/recording.h"
#include "herald/kernel/transport.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/driver/result.h"

namespace herald {

/// How a rank's local QSMs reach the global one. Its calls follow those of `DeferredWork`.
class GlobalLink {
  public:
    using Workers = std::span<qsm::LocalQsm* const>;

    virtual ~GlobalLink() = default;

    /// Starts to send what the workers have forwarded. `window` counts the earlier windows in which any rank used the
    /// global QSM.
    virtual void forward(Workers workers, std::uint64_t window) = 0;
    /// Has the window served, and gives the workers their results. `ranks` is how many ranks forwarded anything, and
    /// `this_rank_too` whether this is one of them.
    virtual void complete(Workers workers, std::uint64_t window, std::uint32_t ranks, bool this_rank_too) = 0;

    /// Called on the main thread after every window, so that a run which seldom forwards still notices a lost server.
    virtual void check() {}

    /// Ends this rank's part. Over all ranks, the results add up to the round trips and the global QSM's own counts.
    virtual QsmCounts close() = 0;
};

/// What a run needs of a global QSM.
struct GlobalNeeds {
    const qsm::Catalog& catalog;
    qsm::Formalism formalism;
    qsm::ExpectedWork work;
    qsm::Recorder* recorder = nullptr;          ///< Set only on rank 0, to record an embedded QSM.
    std::vector<std::uint32_t> rank_of_site{};  ///< Filled only on rank 0, if there are several ranks.
};

/// A rank's link to the global QSM, and the back end that holds its states.
struct GlobalConnection {
    std::unique_ptr<GlobalLink> link;  ///< Null if the run has no global QSM.
    BackendUsed backend;               ///< Known only on rank 0.
};

/// What `GlobalLink::close` returns. `server` is all zeros but on the one rank that has the global QSM's counts.
QsmCounts share_of(std::uint64_t round_trips, const qsm::Counters& server);

/// Returns the server's back end. If that is not the one asked for, it leaves the session and throws `qsm::Error`.
BackendUsed backend_of_server(qsm::Session& session, qsm::BackendChoice choice);

/// Joins the server that the options name, or else starts a global QSM in rank 0 if any state can be forwarded.
/// All ranks call this together. Only rank 0 chooses a back end, so only it throws if that cannot be had.
GlobalConnection connect_global_qsm(const GlobalNeeds& needs, const RunOptions& options, Transport& transport);

/// Returns a link to a global QSM inside rank 0, whose requests and replies travel over `transport`, as the ranks'
/// events do. Only rank 0 passes a `backend`.
std::unique_ptr<GlobalLink> make_transport_link(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend,
                                                Transport& transport);

}  // namespace herald
