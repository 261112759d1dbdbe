#include "herald/kernel/sync/scheme.h"

namespace herald {
namespace {

/// Beside the 1 for deferred work, in `WindowReport::forwards`.
constexpr std::uint64_t stop_bit = 2;

class WindowScheme {
  public:
    WindowScheme(WorkerPool& pool, Transport& transport, const RunMonitor& monitor)
        : pool_(pool),
          layout_(pool.layout()),
          transport_(transport),
          monitor_(monitor),
          reports_out_(layout_.ranks),
          reports_in_(layout_.ranks),
          rank_buffers_(layout_.ranks),
          bytes_out_(layout_.ranks),
          bytes_in_(layout_.ranks) {}

    SchemeReport run() {
        pool_.start();
        if (layout_.window == layout_.lookahead) {
            run_single_steps();
        } else {
            run_wide_windows();
        }
        return {windows_};
    }

  private:
    /// Each window is one step. Forwarded work is sent before the ranks meet, and its results travel with that window's
    /// events.
    void run_single_steps() {
        for (Time start{0}; true; ++windows_) {
            const bool forwards = pool_.forwards();
            if (forwards) pool_.forward(batches_);
            const Time next = meet(pool_.earliest(), true);
            const auto forwarding =
                static_cast<std::uint32_t>(std::ranges::count(reports_in_, 1, &WindowReport::forwards));
            if (forwarding > 0) pool_.complete(batches_++, forwarding, forwards);
            if (layout_.workers() > 1) pool_.pack_outboxes(rank_buffers_);
            exchange_buffers();
            report_progress(start);  // The window that has just run is not finished, but all before it are.
            if (next == never) return;
            start = next;
            pool_.step(start, start + layout_.lookahead);
        }
    }

    /// A rank runs steps on its own until the window ends, or until one needs the global service. It waits at that step
    /// until the others have all passed it or wait there too.
    void run_wide_windows() {
        Time step = opening_step(layout_);
        for (Time limit = step; true; ++windows_) {
            while (!pool_.forwards()) {
                pool_.pack_outboxes(rank_buffers_);
                step = step_of(pool_.earliest(), layout_);
                if (step >= limit || pool_.stop_requested()) break;
                pool_.step(step, step + layout_.lookahead);
            }
            if (!pool_.forwards() && !monitor_.logs.empty()) pool_.settle();

            Time earliest = step;
            for (const RankBuffer& rank_buffer : rank_buffers_)
                earliest = std::min(earliest, step_of(rank_buffer.earliest, layout_));
            const Time start = meet(earliest, false);
            exchange_buffers();
            if (start == never) return;
            report_progress(start);
            serve_step(start);
            limit = safe_after(start, layout_);
        }
    }

    void serve_step(Time step) {
        std::uint32_t waiting = 0;
        for (const WindowReport& report : reports_in_) {
            if (report.earliest != step) continue;
            if (report.forwards == 0) return;
            ++waiting;
        }
        const bool here_too = reports_in_[transport_.rank()].earliest == step;
        if (here_too) pool_.forward(batches_);
        pool_.complete(batches_++, waiting, here_too);
    }

    /// Waits at the barrier of all ranks, and returns the earliest time that any of them gave.
    Time meet(Time earliest, bool with_outboxes) {
        pool_.enter(Phase::wait);
        const bool stop_requested = pool_.stop_requested();
        WindowReport report{earliest, pool_.events(), 0, pool_.forwards() ? 1U : 0U};
        if (layout_.ranks == 1) {
            if (stop_requested) pool_.stop_at(pool_.reached());
            return (reports_in_[0] = report).earliest;
        }
        if (stop_requested) report.forwards |= stop_bit;
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
            reports_out_[rank] = report;
            reports_out_[rank].buffer_bytes = rank_buffers_[rank].bytes.size();
        }
        if (with_outboxes) {
            pool_.measure_outboxes(
                [&](std::uint32_t rank, std::size_t bytes) { reports_out_[rank].buffer_bytes += bytes; });
        }
        transport_.exchange_reports(reports_out_, reports_in_);
        if (std::ranges::any_of(reports_in_, [](const WindowReport& one) { return one.forwards >= stop_bit; })) {
            agree_on_stop();
        }
        return std::ranges::min(reports_in_, {}, &WindowReport::earliest).earliest;
    }

    /// In a wide window, the ranks have not all come equally far.
    void agree_on_stop() {
        for (WindowReport& report : reports_in_) report.forwards &= ~stop_bit;
        std::ranges::fill(reports_out_, WindowReport{pool_.reached()});
        std::vector<WindowReport> reached(layout_.ranks);
        transport_.exchange_reports(reports_out_, reached);
        pool_.stop_at(std::ranges::max(reached, {}, &WindowReport::earliest).earliest);
    }

    void exchange_buffers() {
        if (layout_.ranks == 1) return;
        pool_.enter(Phase::exchange);
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
            std::swap(bytes_out_[rank], rank_buffers_[rank].bytes);
            rank_buffers_[rank].clear();
            bytes_in_[rank].resize(reports_in_[rank].buffer_bytes);
        }
        transport_.exchange_buffers(bytes_out_, bytes_in_);
        for (const Bytes& bytes : bytes_in_) pool_.deliver(bytes);
    }

    /// Writes logs and reports progress, given that all that was due before `finished` is finished.
    void report_progress(Time finished) {
        if (monitor_.logs.empty() && !monitor_.observe) return;
        monitor_.gather(transport_);
        if (transport_.rank() != 0) return;
        Progress progress{finished - layout_.window, windows_, 0};
        for (const WindowReport& report : reports_in_) progress.events += report.events;
        monitor_.advance(progress);
    }

    WorkerPool& pool_;
    const Layout& layout_;
    Transport& transport_;
    const RunMonitor& monitor_;
    std::uint64_t windows_ = 0;
    std::uint64_t batches_ = 0;

    // By rank.
    std::vector<WindowReport> reports_out_;
    std::vector<WindowReport> reports_in_;
    std::vector<RankBuffer> rank_buffers_;
    std::vector<Bytes> bytes_out_;
    std::vector<Bytes> bytes_in_;
};

}  // namespace

SchemeReport run_windows(WorkerPool& pool, Transport& transport, const RunMonitor& monitor) {
    return WindowScheme(pool, transport, monitor).run();
}

}  // namespace herald
