#include "herald/kernel/sync/relaxed.h"

#include "herald/kernel/sync/relaxed_coordinator.h"
#include "herald/kernel/sync/stop_vote.h"

namespace herald::relaxed {
namespace {

/// One rank's work in the rounds that it is called to.
class Member {
  public:
    Member(WorkerPool& pool, Transport& transport, const RunMonitor& monitor, const WidthPolicy& width_policy)
        : pool_(pool),
          layout_(pool.layout()),
          transport_(transport),
          monitor_(monitor),
          messages_(transport),
          vote_(pool, messages_),
          rank_buffers_(layout_.ranks),
          sent_(layout_.ranks),
          received_(layout_.ranks) {
        if (transport.rank() != 0) return;
        coordinator_.emplace(pool, messages_, monitor, width_policy, [this](const Serve& serve, bool here_too) {
            transport_.flush();
            complete(serve, here_too);
        });
    }

    SchemeReport run() {
        pool_.start();
        close_round(0);
        for (bool blocked = false; !stopped_; blocked = !advance()) {
            pool_.enter(blocked ? Phase::wait : Phase::exchange);
            vote_.receive<Execute, Events, Join, Sync, Close, Forwarded, Serve, Stop>(
                blocked, [this](std::uint32_t from, const auto& head, ByteReader& body) { take(from, head, body); });
        }
        messages_.close();
        pool_.settle();
        return coordinator_ ? coordinator_->report() : SchemeReport{};
    }

  private:
    /// Runs a step if it may, and returns its tokens if it has nothing to run.
    bool advance() {
        if (vote_.pauses()) return false;
        const auto has_come = [&](const Count& count) { return received_[count.rank] >= count.messages; };
        if (tokens_.empty() || round_.round != newest_round_ || !std::ranges::all_of(expected_, has_come)) return false;
        expected_.clear();

        pool_.settle();
        if (pool_.has_late()) {
            const Time clock = std::max(pool_.reached() - picosecond, round_.start);
            pool_.run_late(std::min(clock, layout_.stop_time - picosecond));
        } else if (const Time next = pool_.earliest(); next < round_.end) {
            if (next < pool_.reached()) throw std::logic_error("a late message was taken for one on time");
            pool_.step(next, std::min(next + layout_.lookahead, round_.end));
        } else {
            report();
            return false;
        }
        pool_.pack_outboxes(rank_buffers_);
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
            if (rank_buffers_[rank].earliest < round_.end) send(rank, tokens_.split_off());
        }
        return true;
    }

    void send(std::uint32_t rank, std::uint64_t token) {
        messages_.send(rank, Events{round_.round, token}, rank_buffers_[rank].bytes);
        rank_buffers_[rank].clear();
    }

    /// Sends the events for later rounds, and tells the coordinator of them.
    void report() {
        pool_.enter(Phase::exchange);
        std::vector<Count> counts;
        for (std::uint32_t rank = 0; rank < layout_.ranks; ++rank) {
            if (rank_buffers_[rank].bytes.empty()) continue;
            counts.push_back({rank, ++sent_[rank], rank_buffers_[rank].earliest});
            send(rank, Events::no_token);
        }
        Bytes body;
        put_list(body, tokens_.take_all());
        put_list(body, counts);
        monitor_.hand_over(body);
        const Time earliest = pool_.has_late() ? Time{0} : std::min(pool_.earliest(), pool_.earliest_at_border());
        messages_.send(0, Sync{earliest, pool_.events(), pool_.lateness()}, body);
    }

    void take(std::uint32_t /*from*/, const Execute& round, ByteReader& body) {
        round_ = round;
        vote_.promise(round.end);
        newest_round_ = round.round;
        body.append_list(expected_);
        tokens_.add(0);
        pool_.reach(round.last_end);
    }

    void take(std::uint32_t from, const Events& head, ByteReader& body) {
        pool_.deliver(body.rest());
        if (head.token == Events::no_token) {
            ++received_[from];
            return;
        }
        tokens_.add(head.token);
        if (head.round > std::exchange(newest_round_, head.round)) messages_.send(0, Join{head.round});
    }

    void take(std::uint32_t /*from*/, const Close& close, ByteReader& /*body*/) { close_round(close.batch); }
    void take(std::uint32_t /*from*/, const Serve& serve, ByteReader& /*body*/) { complete(serve, true); }
    void take(std::uint32_t /*from*/, const Stop& /*stop*/, ByteReader& /*body*/) { stopped_ = true; }

    template <class Head>
    void take(std::uint32_t from, const Head& for_coordinator, ByteReader& body) {
        if (coordinator_) coordinator_->take(from, for_coordinator, body);
    }

    void close_round(std::uint64_t batch) {
        pool_.close_round(round_.end);
        if (!pool_.forwards()) return finish_round();
        pool_.forward(batch);
        messages_.send(0, Forwarded{});
    }

    void complete(const Serve& serve, bool here_too) {
        pool_.complete(serve.batch, serve.ranks, here_too);
        if (here_too) finish_round();
    }

    void finish_round() {
        pool_.pack_outboxes(rank_buffers_);
        pool_.settle();
        report();
    }

    WorkerPool& pool_;
    const Layout& layout_;
    Transport& transport_;
    const RunMonitor& monitor_;
    SchemeTransport messages_;
    StopVote vote_;
    std::optional<Coordinator> coordinator_;

    Execute round_;
    std::uint64_t newest_round_ = 0;  ///< The latest round that any message has named.
    Tokens tokens_;
    std::vector<Count> expected_;
    bool stopped_ = false;

    // By rank.
    std::vector<RankBuffer> rank_buffers_;
    std::vector<std::uint64_t> sent_;  ///< Counts of scheduled messages.
    std::vector<std::uint64_t> received_;
};

}  // namespace
}  // namespace herald::relaxed

namespace herald {

Scheme relaxed_scheme(const WidthPolicy& width_policy) {
    return [width_policy](WorkerPool& pool, Transport& transport, const RunMonitor& monitor) {
        return relaxed::Member(pool, transport, monitor, width_policy).run();
    };
}

}  // namespace herald
