#include "herald/kernel/sync/grid.h"
#include "herald/kernel/sync/scheme.h"

namespace herald {
namespace {

/// Beside the 1 for deferred work, in `WindowReport::forwards`.
constexpr std::uint64_t stop_bit = 2;

class WindowScheme {
  public:
    WindowScheme(Team& team, Transport& transport, const Journal& journal)
        : team_(team),
          layout_(team.layout()),
          transport_(transport),
          journal_(journal),
          reports_out_(layout_.ranks),
          reports_in_(layout_.ranks),
          parcels_(layout_.ranks),
          bytes_out_(layout_.ranks),
          bytes_in_(layout_.ranks) {}

    SchemeReport run() {
        team_.start();
        if (layout_.window == layout_.lookahead) {
            run_single_steps();
        } else {
            run_wide_windows();
        }
        return {windows_};
    }

  private:
    /// Each window is one step. Forwarded work is sent before the ranks meet, and its results go with the same mail.
    void run_single_steps() {
        for (Time start{0}; true; ++windows_) {
            const bool forwards = team_.forwards();
            if (forwards) team_.forward(batches_);
            const Time next = meet(team_.earliest(), true);
            const auto forwarding =
                static_cast<std::uint32_t>(std::ranges::count(reports_in_, 1, &WindowReport::forwards));
            if (forwarding > 0) team_.complete(batches_++, forwarding, forwards);
            if (layout_.workers() > 1) team_.pack_mail(parcels_);
            exchange_buffers();
            tell_journal(start);  // The window that has just run is not finished, but all before it are.
            if (next == never) return;
            start = next;
            team_.step(start, start + layout_.lookahead);
        }
    }

    /// A rank runs steps on its own until the window ends, or until one needs the global service. It waits at that step
    /// until the others have all passed it or wait there too.
    void run_wide_windows() {
        Time step = opening_step(layout_);
        for (Time limit = step; true; ++windows_) {
            while (!team_.forwards()) {
                team_.pack_mail(parcels_);
                step = step_of(team_.earliest(), layout_);
                if (step >= limit || team_.wishes_to_stop()) break;
                team_.step(step, step + layout_.lookahead);
            }
            if (!team_.forwards() && !journal_.logs.empty()) team_.settle();

            Time earliest = step;
            for (const Parcel& parcel : parcels_) earliest = std::min(earliest, step_of(parcel.earliest, layout_));
            const Time start = meet(earliest, false);
            exchange_buffers();
            if (start == never) return;
            tell_journal(start);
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
        if (here_too) team_.forward(batches_);
        team_.complete(batches_++, waiting, here_too);
    }

    /// The barrier. Returns the earliest time that any rank gave.
    Time meet(Time earliest, bool with_unpacked_mail) {
        team_.enter(Phase::wait);
        const bool wishes_to_stop = team_.wishes_to_stop();
        WindowReport report{earliest, team_.events(), 0, team_.forwards() ? 1U : 0U};
        if (layout_.ranks == 1) {
            if (wishes_to_stop) team_.stop_at(team_.reached());
            return (reports_in_[0] = report).earliest;
        }
        if (wishes_to_stop) report.forwards |= stop_bit;
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
            reports_out_[rank] = report;
            reports_out_[rank].buffer_bytes = parcels_[rank].bytes.size();
        }
        if (with_unpacked_mail) {
            team_.measure_mail(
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
        std::ranges::fill(reports_out_, WindowReport{team_.reached()});
        std::vector<WindowReport> reached(layout_.ranks);
        transport_.exchange_reports(reports_out_, reached);
        team_.stop_at(std::ranges::max(reached, {}, &WindowReport::earliest).earliest);
    }

    void exchange_buffers() {
        if (layout_.ranks == 1) return;
        team_.enter(Phase::mail);
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
            std::swap(bytes_out_[rank], parcels_[rank].bytes);
            parcels_[rank].clear();
            bytes_in_[rank].resize(reports_in_[rank].buffer_bytes);
        }
        transport_.exchange_buffers(bytes_out_, bytes_in_);
        for (const Bytes& bytes : bytes_in_) team_.deliver(bytes);
    }

    /// All that was due before `finished` is finished.
    void tell_journal(Time finished) {
        if (journal_.logs.empty() && !journal_.observe) return;
        journal_.gather(transport_);
        if (transport_.rank() != 0) return;
        Progress progress{finished - layout_.window, windows_, 0};
        for (const WindowReport& report : reports_in_) progress.events += report.events;
        journal_.advance(progress);
    }

    Team& team_;
    const Layout& layout_;
    Transport& transport_;
    const Journal& journal_;
    std::uint64_t windows_ = 0;
    std::uint64_t batches_ = 0;

    // By rank.
    std::vector<WindowReport> reports_out_;
    std::vector<WindowReport> reports_in_;
    std::vector<Parcel> parcels_;
    std::vector<Bytes> bytes_out_;
    std::vector<Bytes> bytes_in_;
};

}  // namespace

SchemeReport run_windows(Team& team, Transport& transport, const Journal& journal) {
    return WindowScheme(team, transport, journal).run();
}

}  // namespace herald
