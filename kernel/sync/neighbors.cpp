#include "herald/kernel/sync/neighbors.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "herald/kernel/sync/partners.h"
#include "herald/kernel/sync/scheme.h"
#include "herald/kernel/sync/scheme_transport.h"
#include "herald/kernel/sync/stop_vote.h"

// Three things go on at once, and none makes all ranks wait.
//
// Horizons. A rank tells its neighbours the earliest step that it may still run, and its events go in the same message.
//
// Snapshots. Horizons alone would cross an idle span one window at a time. So rank 0 takes snapshots, after Chandy and
// Lamport, of the global virtual time (GVT): the earliest step that is left anywhere. The GVT lifts all horizons, and
// at last ends the run.
//
// Forwarded work. A rank that has some waits at its step until each neighbour has passed that step or waits there too.
// Only neighbours can share a state, so no earlier operation on its states can come. Rank 0 serves each connected group
// of such ranks as one batch.
namespace herald {
namespace {

/// One rank's part of a snapshot. The rank's log lines follow it.
struct SnapshotReport {
    static constexpr std::uint8_t kind = 2;
    Time earliest;
    Time horizon;
    std::uint64_t events = 0;
    std::uint64_t steps = 0;
};

/// Combines the ranks' reports into snapshots on rank 0, and keeps statistics of their horizons.
class GvtSnapshots {
  public:
    explicit GvtSnapshots(const Layout& layout) : layout_(layout) {}

    /// Adds one rank's report, and returns whether the snapshot is now complete.
    bool add(const SnapshotReport& report) {
        reports_.push_back(report);
        return reports_.size() == layout_.ranks;
    }

    /// Ends a complete snapshot, and returns its totals, with the GVT as `settled`.
    Progress finish_snapshot() {
        Progress progress{never, 0, 0};
        std::vector<Time> horizons;
        for (const SnapshotReport& report : reports_) {
            progress.settled = std::min(progress.settled, report.earliest);
            progress.windows = std::max(progress.windows, report.steps);
            progress.events += report.events;
            if (report.horizon != never) horizons.push_back(report.horizon);
        }
        reports_.clear();
        if (std::exchange(events_, progress.events) != progress.events && !horizons.empty()) measure(horizons);
        steps_ = progress.windows;
        return progress;
    }

    /// Returns the figures that `neighbor_scheme` lists.
    [[nodiscard]] SchemeReport report() const {
        const double samples = std::max(samples_, 1.0);
        return {steps_, {{"width_squared", squares_ / samples}, {"spread", spreads_ / samples}}};
    }

  private:
    void measure(const std::vector<Time>& horizons) {
        const auto [first, last] = std::ranges::minmax(horizons);
        const auto in_windows = [&](Time time) { return time.seconds() / layout_.window.seconds(); };
        double sum = 0;
        double squares = 0;
        for (const Time horizon : horizons) {
            const double lead = in_windows(horizon - first);
            sum += lead;
            squares += lead * lead;
        }
        const auto count = static_cast<double>(horizons.size());
        squares_ += squares / count - sum * sum / (count * count);
        spreads_ += in_windows(last - first);
        ++samples_;
    }

    const Layout& layout_;
    std::vector<SnapshotReport> reports_;
    std::uint64_t events_ = 0;
    std::uint64_t steps_ = 0;
    double samples_ = 0;
    double squares_ = 0;
    double spreads_ = 0;
};

/// The earliest step that the sender may still run. Its packed events for the receiver follow.
struct Horizon {
    static constexpr std::uint8_t kind = 0;
    Time step;
    Time events_due;
    Time gvt;
    std::uint64_t snapshot_number = 0;
    bool waits = false;  ///< Whether the sender has run `step`, and waits there for the global service.
};

/// Rank 0 asks for a new snapshot, and gives the GVT of the last one.
struct SnapshotStart {
    static constexpr std::uint8_t kind = 1;
    std::uint64_t snapshot_number = 0;
    Time gvt;
};

/// The sender is ready for the global service. The list of its neighbours that wait at the same step follows.
struct Ready {
    static constexpr std::uint8_t kind = 3;
};

/// Rank 0 tells a group of ready ranks to forward their work as one batch.
struct Go {
    static constexpr std::uint8_t kind = 4;
    std::uint64_t batch = 0;
    std::uint32_t ranks = 0;
};

bool is_connected(const Layout& layout) {
    if (layout.neighbors.empty()) return true;
    std::vector<std::uint32_t> found{0};
    std::vector<bool> seen(layout.ranks);
    seen[0] = true;
    for (std::size_t place = 0; place < found.size(); ++place) {
        for (const std::uint32_t rank : layout.neighbors[found[place]]) {
            if (!seen[rank]) found.push_back(rank);
            seen[rank] = true;
        }
    }
    return found.size() == layout.ranks;
}

class NeighborScheme {
  public:
    NeighborScheme(WorkerPool& pool, Transport& transport, const RunMonitor& monitor, double partner_chance,
                   std::uint64_t seed)
        : pool_(pool),
          layout_(pool.layout()),
          transport_(transport),
          monitor_(monitor),
          messages_(transport),
          vote_(pool, messages_),
          rank_(transport.rank()),
          partner_chance_(partner_chance),
          random_(split(seed, rank_)),
          received_(layout_.ranks, {opening_step(layout_), never, {}, 0, false}),
          rank_buffers_(layout_.ranks),
          snapshots_(layout_) {
        if (!layout_.neighbors.empty()) neighbors_ = layout_.neighbors[rank_];
        for (std::uint32_t other = 0; layout_.neighbors.empty() && other < layout_.ranks; ++other) {
            if (other != rank_) neighbors_.push_back(other);
        }
        recipients_ = neighbors_;
        Random links(seed);
        const auto partners = random_partners(layout_.ranks, partner_chance > 0 ? layout_.ranks : 0, links);
        partner_ = partners[rank_];
        for (std::uint32_t other = 0; other < layout_.ranks; ++other) {
            if (partners[other] == rank_ && other != rank_ && !is_neighbor(other)) recipients_.push_back(other);
        }
    }

    SchemeReport run() {
        pool_.start();
        end_step();
        bool blocked = false;
        while (gvt_ != never) {
            if (rank_ == 0 && snapshot_is_over_ && wants_snapshot(blocked)) start_snapshot();
            pool_.enter(blocked ? Phase::wait : Phase::exchange);
            vote_.receive<Horizon, SnapshotStart, SnapshotReport, Ready, Go>(
                blocked, [this](std::uint32_t from, const auto& head, ByteReader& body) { take(from, head, body); });
            blocked = !advance();
            send_horizon(blocked);
        }
        if (rank_ == 0) start_snapshot();
        messages_.close();
        return snapshots_.report();
    }

  private:
    [[nodiscard]] bool is_neighbor(std::uint32_t rank) const { return std::ranges::binary_search(neighbors_, rank); }
    [[nodiscard]] Time horizon_of(std::uint32_t rank) const { return std::max(received_[rank].step, gvt_); }

    /// Returns a time before which no message that has yet to arrive is due.
    [[nodiscard]] Time safe() const {
        Time least = never;
        for (const std::uint32_t rank : neighbors_) least = std::min(least, horizon_of(rank));
        return safe_after(least, layout_);
    }

    [[nodiscard]] Time next_step() const { return pool_.forwards() ? step_ : step_of(pool_.earliest(), layout_); }
    [[nodiscard]] Time horizon() const { return std::min(next_step(), safe()); }

    /// Runs a step if the neighbours allow it, and returns whether it did.
    bool advance() {
        if (pool_.forwards()) {
            ask_for_service();
            return false;
        }
        const Time next = next_step();
        if (vote_.pauses() || next >= safe() || (waits_for_partner_ && horizon_of(partner_) < next)) return false;
        step_ = next;
        ++steps_;
        pool_.step(next, next + layout_.lookahead);
        waits_for_partner_ = partner_ != rank_ && random_.chance(partner_chance_);
        end_step();
        return true;
    }

    void end_step() {
        if (!pool_.forwards()) pool_.pack_outboxes(rank_buffers_);
    }

    /// While the rank is busy, twice in a window is often enough.
    void send_horizon(bool blocked) {
        const Time step = horizon();
        if (step == sent_.step && pool_.forwards() == sent_.waits && snapshot_number_ == sent_.snapshot_number) return;
        const bool little = step != never && (step - sent_.step).ps < (layout_.window.ps + 1) / 2;
        if (!blocked && little && snapshot_number_ == sent_.snapshot_number) return;

        pool_.enter(Phase::exchange);
        sent_ = {step, never, gvt_, snapshot_number_, pool_.forwards()};
        for (const std::uint32_t rank : recipients_) {
            Horizon head = sent_;
            head.events_due = rank_buffers_[rank].earliest;
            messages_.send(rank, head, rank_buffers_[rank].bytes);
            rank_buffers_[rank].clear();
        }
        if (std::ranges::any_of(rank_buffers_,
                                [](const RankBuffer& rank_buffer) { return !rank_buffer.bytes.empty(); })) {
            throw std::logic_error("a node has sent to one that its model's topology does not join it with");
        }
    }

    void take(std::uint32_t from, const Horizon& head, ByteReader& body) {
        pool_.deliver(body.rest());
        if (received_[from].snapshot_number < snapshot_number_)
            snapshot_.earliest = std::min(snapshot_.earliest, step_of(head.events_due, layout_));
        received_[from] = head;
        take(from, SnapshotStart{head.snapshot_number, head.gvt}, body);
    }

    /// A snapshot costs each rank a few messages, so while horizons alone keep this rank busy, one now and then is
    /// enough.
    [[nodiscard]] bool wants_snapshot(bool blocked) const {
        constexpr std::uint64_t steps_between_snapshots = 16;
        if (!connected_ || steps_ >= snapshot_.steps + steps_between_snapshots) return true;
        if (!blocked || pool_.forwards()) return false;
        const Time next = next_step();
        return next == never || next > safe_after(safe(), layout_) ||
               (waits_for_partner_ && horizon_of(partner_) < next);
    }

    void start_snapshot() {
        snapshot_is_over_ = false;
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank)
            messages_.send(rank, SnapshotStart{snapshot_number_ + 1, gvt_});
    }

    /// The first message of a snapshot makes the rank take its part. The rank goes on counting the events from each
    /// neighbour until that neighbour has taken its own part.
    void take(std::uint32_t /*from*/, const SnapshotStart& head, ByteReader& /*body*/) {
        gvt_ = std::max(gvt_, head.gvt);
        if (gvt_ == never) return;
        if (head.snapshot_number > snapshot_number_) {
            snapshot_number_ = head.snapshot_number;
            owes_report_ = true;
            if (!pool_.forwards() && !monitor_.logs.empty()) pool_.settle();
            snapshot_ = {next_step(), horizon(), pool_.events(), steps_};
            send_horizon(true);
        }
        const auto has_taken_part = [&](std::uint32_t rank) {
            return received_[rank].snapshot_number == snapshot_number_;
        };
        if (!owes_report_ || !std::ranges::all_of(neighbors_, has_taken_part)) return;
        owes_report_ = false;
        Bytes lines;
        monitor_.hand_over(lines);
        messages_.send(0, snapshot_, lines);
    }

    void take(std::uint32_t /*from*/, const SnapshotReport& report, ByteReader& body) {
        monitor_.take(body);
        if (!snapshots_.add(report)) return;
        Progress progress = snapshots_.finish_snapshot();
        gvt_ = std::max(gvt_, progress.settled);
        if (gvt_ == never) return;
        snapshot_is_over_ = true;
        progress.settled = gvt_ - layout_.window;
        monitor_.advance(progress);
    }

    void ask_for_service() {
        if (has_asked_) return;
        std::vector<std::uint32_t> peers;
        for (const std::uint32_t rank : neighbors_) {
            if (horizon_of(rank) > step_) continue;
            if (received_[rank].step != step_ || !received_[rank].waits) return;
            peers.push_back(rank);
        }
        has_asked_ = true;
        Bytes list;
        put_list(list, peers);
        messages_.send(0, Ready{}, list);
    }

    void take(std::uint32_t from, const Ready& /*head*/, ByteReader& body) {
        body.append_list(ready_[from]);
        std::vector<std::uint32_t> group{from};
        for (std::size_t place = 0; place < group.size(); ++place) {
            const auto member = ready_.find(group[place]);
            if (member == ready_.end()) return;
            for (const std::uint32_t rank : member->second) {
                if (std::ranges::count(group, rank) == 0) group.push_back(rank);
            }
        }
        const Go go{batches_++, static_cast<std::uint32_t>(group.size())};
        for (const std::uint32_t rank : group) {
            ready_.erase(rank);
            if (rank != 0) messages_.send(rank, go);
        }
        transport_.flush();
        if (std::ranges::count(group, 0) != 0) {
            take(0, go, body);
        } else {
            pool_.complete(go.batch, go.ranks, false);
        }
    }

    void take(std::uint32_t /*from*/, const Go& go, ByteReader& /*body*/) {
        pool_.forward(go.batch);
        pool_.complete(go.batch, go.ranks, true);
        has_asked_ = false;
        end_step();
    }

    WorkerPool& pool_;
    const Layout& layout_;
    Transport& transport_;
    const RunMonitor& monitor_;
    SchemeTransport messages_;
    StopVote vote_;
    std::uint32_t rank_;

    std::vector<std::uint32_t> neighbors_;
    std::vector<std::uint32_t> recipients_;  ///< The neighbours, and those whose partner this rank is.
    std::uint32_t partner_ = 0;
    double partner_chance_;
    Random random_;
    bool waits_for_partner_ = false;

    Time step_ = opening_step(layout_);  ///< The last one that was run.
    std::uint64_t steps_ = 0;
    Horizon sent_{step_, never, {}, 0, false};
    std::vector<Horizon> received_;  ///< By rank.
    std::vector<RankBuffer> rank_buffers_;
    bool has_asked_ = false;

    Time gvt_ = step_;
    std::uint64_t snapshot_number_ = 0;
    SnapshotReport snapshot_{};
    bool owes_report_ = false;

    // On rank 0.
    bool snapshot_is_over_ = true;
    bool connected_ = rank_ == 0 && is_connected(layout_);  ///< If not, some ranks may idle far behind this one.
    GvtSnapshots snapshots_;
    std::map<std::uint32_t, std::vector<std::uint32_t>> ready_;  ///< Who has asked for service, with its peers.
    std::uint64_t batches_ = 0;
};

}  // namespace

Scheme neighbor_scheme(double partner_chance, std::uint64_t seed) {
    return [=](WorkerPool& pool, Transport& transport, const RunMonitor& monitor) {
        return NeighborScheme(pool, transport, monitor, partner_chance, seed).run();
    };
}

}  // namespace herald
