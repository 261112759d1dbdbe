#include "herald/kernel/sync/scheme.h"

namespace herald {
namespace {

/// Puts the planned stop time back, and returns the earlier one if any rank has events between the two. A rank that has
/// none may have ended before it heard of the earlier one.
std::optional<Time> time_of_cut(Layout& layout, Time planned, std::span<const Worker> workers, Transport& transport) {
    const Time stop = std::exchange(layout.stop_time, planned);
    const bool has_left = std::ranges::any_of(workers, [](const Worker& worker) {
        return std::min(worker.earliest(), worker.earliest_on(TimelineKind::border)) != never;
    });
    const std::vector<WindowReport> own(layout.ranks, {has_left ? stop : never});
    std::vector<WindowReport> all(layout.ranks);
    transport.exchange_reports(own, all);
    const Time cut = std::ranges::min(all, {}, &WindowReport::earliest).earliest;
    return cut == never ? std::nullopt : std::optional(cut);
}

}  // namespace

SchemeResult run_scheme(const Scheme& scheme, Layout& layout, Transport& transport, std::span<Worker> workers,
                        DeferredWork& deferred, const RunMonitor& monitor, const PhaseListener& phases,
                        const std::function<bool()>& should_stop) {
    const Time planned = layout.stop_time;
    WorkerPool pool(layout, transport.rank(), workers, deferred, phases, should_stop);
    SchemeResult result{scheme(pool, transport, monitor), {}};
    if (pool.earliest() != never || pool.has_late()) throw std::logic_error("a run has ended with events left");
    result.time = pool.finish();
    if (should_stop) result.stopped_at = time_of_cut(layout, planned, workers, transport);
    monitor.gather(transport);
    if (transport.rank() == 0) monitor.advance({never, result.windows, 0});
    return result;
}

}  // namespace herald
