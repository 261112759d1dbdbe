#include "herald/kernel/windows.h"

#include <exception>
#include <latch>
#include <thread>

#include "herald/kernel/rendezvous.h"
#include "herald/kernel/stopwatch.h"

namespace herald {
namespace {

/// What belongs to one thread, and what it leaves for the main thread at the end of a window.
struct alignas(64) Lane {
    Resolver resolver;
    Stopwatch watch;
    TimeSplit time;
    Time earliest;
    bool forwards = false;
    std::exception_ptr failure;
};

class WindowLoop {
  public:
    WindowLoop(const Layout& layout, Transport& transport, std::span<Worker> workers, DeferredWork& deferred,
               const std::function<void(const Progress&)>& observe, const PhaseListener& phases)
        : layout_(layout),
          transport_(transport),
          workers_(workers),
          deferred_(deferred),
          observe_(observe),
          phases_(phases),
          threads_(static_cast<std::uint32_t>(workers.size())),
          rank_(transport.rank()),
          rendezvous_(threads_),
          lanes_(threads_),
          inboxes_(threads_),
          reports_out_(transport.ranks()),
          reports_in_(transport.ranks()),
          bytes_out_(transport.ranks()),
          bytes_in_(transport.ranks()) {
        for (std::uint32_t thread = 0; thread < threads_; ++thread) {
            lanes_[thread].resolver = [this, thread](Deferred handle) { return deferred_.outcome(thread, handle); };
        }
    }

    WindowsResult run() {
        run_threads();
        WindowsResult result{windows_, {}};
        for (const Lane& lane : lanes_) {
            if (lane.failure) std::rethrow_exception(lane.failure);
            const auto& [compute, communicate, wait, deferred] = lane.time;
            result.time += {compute / threads_, communicate / threads_, wait / threads_, deferred / threads_};
        }
        return result;
    }

  private:
    void run_threads() {
        std::latch created(1);
        std::vector<std::jthread> others;
        attempt(0, [&] {
            for (std::uint32_t thread = 1; thread < threads_; ++thread) {
                others.emplace_back([&, thread] {
                    created.wait();
                    if (!failed_) run_thread(thread);
                });
            }
        });
        failed_ = lanes_[0].failure != nullptr;
        created.count_down();
        if (!failed_) run_thread(0);
    }

    template <class Step>
    void attempt(std::uint32_t thread, const Step& step) {
        try {
            step();
        } catch (...) {
            lanes_[thread].failure = std::current_exception();
        }
    }

    void enter(std::uint32_t thread, Phase phase) {
        if (phases_) attempt(thread, [&] { phases_(thread, phase); });
    }

    void run_thread(std::uint32_t thread) {
        Lane& lane = lanes_[thread];
        attempt(thread, [&] {
            enter(thread, Phase::start);
            workers_[thread].start_nodes();
            flush(thread);
        });
        while (true) {
            meet(thread);
            if (failed_) return;
            attempt(thread, [&] { take_in(thread); });
            if (start_ == never) return enter(thread, Phase::done);
            if (lane.failure) continue;
            attempt(thread, [&] {
                enter(thread, Phase::events);
                workers_[thread].run_window(start_);
                flush(thread);
            });
        }
    }

    void flush(std::uint32_t thread) {
        Lane& lane = lanes_[thread];
        lane.earliest = workers_[thread].earliest();
        lane.time.compute += lane.watch.lap();
        enter(thread, Phase::deferred_local);
        lane.forwards = deferred_.flush(thread);
        lane.time.deferred += lane.watch.lap();
    }

    void meet(std::uint32_t thread) {
        enter(thread, Phase::wait);
        if (thread != 0) {
            rendezvous_.arrive_and_wait();
            lanes_[thread].time.wait += lanes_[thread].watch.lap();
            return;
        }
        rendezvous_.wait_for_others();
        if (threads_ > 1) lanes_[0].time.wait += lanes_[0].watch.lap();
        const auto any_failed = [&] { return std::ranges::any_of(lanes_, [](auto& lane) { return !!lane.failure; }); };
        if (!any_failed()) attempt(0, [&] { between_windows(); });
        failed_ = any_failed();
        rendezvous_.release_others();
    }

    /// The main thread's work while the others wait.
    void between_windows() {
        Lane& lane = lanes_[0];
        trade_reports();
        if (reports_in_.size() > 1) lane.time.wait += lane.watch.lap();

        // The window that has just run is not finished, but all before it are.
        Progress progress{start_ - layout_.lookahead, windows_, 0};
        std::uint32_t forwarding = 0;
        start_ = never;
        for (const WindowReport& report : reports_in_) {
            start_ = std::min(start_, report.earliest);
            progress.events += report.events;
            forwarding += static_cast<std::uint32_t>(report.forwards);
        }
        if (start_ != never) ++windows_;

        if (forwarding > 0) {
            enter(0, Phase::deferred_global);
            deferred_.complete(forwarding, reports_in_[rank_].forwards != 0);
            lane.time.deferred += lane.watch.lap();
        }
        enter(0, Phase::mail);
        if (layout_.workers > 1) trade_mail();
        observe_(progress);
        if (layout_.workers > 1) lane.time.communicate += lane.watch.lap();
    }

    void trade_reports() {
        WindowReport report{never};
        for (std::uint32_t thread = 0; thread < threads_; ++thread) {
            report.earliest = std::min(report.earliest, lanes_[thread].earliest);
            report.events += workers_[thread].events();
            if (lanes_[thread].forwards) report.forwards = 1;
        }
        if (report.forwards != 0) {
            enter(0, Phase::deferred_global);
            deferred_.forward();
            enter(0, Phase::wait);
            lanes_[0].time.deferred += lanes_[0].watch.lap();
        }
        std::ranges::fill(reports_out_, report);
        for (const Worker& worker : workers_) {
            for (const std::uint32_t addressee : worker.addressees()) {
                if (addressee / threads_ == rank_) continue;
                reports_out_[addressee / threads_].mail_bytes += worker.outbox(addressee).packed_size();
            }
        }
        transport_.trade_reports(reports_out_, reports_in_);
    }

    void trade_mail() {
        for (Bytes& bytes : bytes_out_) bytes.clear();
        for (std::uint32_t thread = 0; thread < threads_; ++thread) {
            Worker& worker = workers_[thread];
            worker.resolve_outgoing(lanes_[thread].resolver);
            for (const std::uint32_t addressee : worker.addressees()) {
                if (addressee / threads_ == rank_) {
                    inboxes_[addressee % threads_].append(worker.outbox(addressee));
                } else {
                    worker.outbox(addressee).pack(addressee % threads_, bytes_out_[addressee / threads_]);
                }
            }
            worker.clear_outboxes();
        }
        for (std::size_t rank = 0; rank < bytes_in_.size(); ++rank)
            bytes_in_[rank].resize(reports_in_[rank].mail_bytes);
        transport_.trade_mail(bytes_out_, bytes_in_);
        for (const Bytes& bytes : bytes_in_) unpack_mail(bytes, inboxes_);
    }

    void take_in(std::uint32_t thread) {
        Lane& lane = lanes_[thread];
        enter(thread, Phase::take_in);
        workers_[thread].resolve_kept(lane.resolver);
        deferred_.finish(thread);
        lane.time.deferred += lane.watch.lap();
        if (Mail& inbox = inboxes_[thread]; !inbox.empty()) {
            workers_[thread].receive(inbox);
            inbox.clear();
            lane.time.communicate += lane.watch.lap();
        }
    }

    const Layout& layout_;
    Transport& transport_;
    std::span<Worker> workers_;
    DeferredWork& deferred_;
    const std::function<void(const Progress&)>& observe_;
    const PhaseListener& phases_;
    std::uint32_t threads_;
    std::uint32_t rank_;
    Rendezvous rendezvous_;
    std::vector<Lane> lanes_;

    // Written only by the main thread, while the others wait.
    Time start_;
    bool failed_ = false;
    std::uint64_t windows_ = 0;
    std::vector<Mail> inboxes_;
    std::vector<WindowReport> reports_out_;
    std::vector<WindowReport> reports_in_;
    std::vector<Bytes> bytes_out_;
    std::vector<Bytes> bytes_in_;
};

}  // namespace

WindowsResult run_windows(const Layout& layout, Transport& transport, std::span<Worker> workers, DeferredWork& deferred,
                          const std::function<void(const Progress&)>& observe, const PhaseListener& phases) {
    return WindowLoop(layout, transport, workers, deferred, observe, phases).run();
}

}  // namespace herald
