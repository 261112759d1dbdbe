#pragma once

#include <cstdint>
#include <map>

#include "herald/kernel/sync/relaxed.h"
#include "herald/kernel/sync/scheme_transport.h"
#include "herald/kernel/sync/tokens.h"
#include "herald/kernel/worker.h"

namespace herald::relaxed {

// The messages between the ranks of a relaxed run. Rank 0 is the coordinator, and also runs nodes like the others.

/// How many scheduled `Events` messages one rank has sent to another in the whole run.
struct Count {
    std::uint64_t rank = 0;
    std::uint64_t messages = 0;
    Time earliest = never;  ///< In a `Sync`: when the first event of the newest is due.
};

/// Has a rank take part in a round, with a token worth 1. The `Count` of each rank that has sent it events follows.
struct Execute {
    static constexpr std::uint8_t kind = 0;
    std::uint64_t round = 0;
    Time start;
    Time end;
    Time last_end;  ///< Of the round before.
};

/// Packed events follow. If any is due in the same round, the message is unscheduled and carries a token. Otherwise it
/// is scheduled, and the coordinator tells the receiver to expect it.
struct Events {
    static constexpr std::uint8_t kind = 1;
    static constexpr std::uint64_t no_token = ~std::uint64_t{0};
    std::uint64_t round = 0;
    std::uint64_t token = no_token;
};

/// Asks to join the round. It comes from a rank that had no work when the round started, and has been sent some.
struct Join {
    static constexpr std::uint8_t kind = 2;
    std::uint64_t round = 0;
};

/// Says that a rank has run out of work. Its tokens follow, then a `Count` for each new scheduled message, and then its
/// log lines.
struct Sync {
    static constexpr std::uint8_t kind = 3;
    Time earliest;
    std::uint64_t events = 0;
    Lateness lateness;
};

/// All tokens are back. The ranks of the round run their border and their deferred work, and answer with a `Sync`.
struct Close {
    static constexpr std::uint8_t kind = 4;
    std::uint64_t batch = 0;
};

/// Says that a rank needs the global service before it can answer `Close` with its `Sync`.
struct Forwarded {
    static constexpr std::uint8_t kind = 5;
};

/// Tells the `ranks` that have forwarded work to complete the batch.
struct Serve {
    static constexpr std::uint8_t kind = 6;
    std::uint64_t batch = 0;
    std::uint32_t ranks = 0;
};

/// Ends the run, since no rank has an event left.
struct Stop {
    static constexpr std::uint8_t kind = 7;
};

/// Starts and ends the rounds of a relaxed run. Round 0 is the starting of the nodes, and is closing from the outset.
class Coordinator {
  public:
    /// `serve` must have the global service do a batch. Its second argument says whether rank 0 has work in that batch.
    Coordinator(const WorkerPool& pool, SchemeTransport& messages, const RunMonitor& monitor,
                const WidthPolicy& width_policy, std::function<void(const Serve&, bool)> serve);

    /// Each handles one message from the rank `from`, and may end the round and start the next.
    void take(std::uint32_t from, const Join& join, ByteReader& body);
    void take(std::uint32_t from, const Sync& sync, ByteReader& body);
    void take(std::uint32_t from, const Forwarded& forwarded, ByteReader& body);

    /// Returns the figures that `relaxed_scheme` lists.
    [[nodiscard]] SchemeReport report() const;

  private:
    struct Rank {
        Sync last;
        Time events_due = never;                        ///< Of scheduled events that it does not expect yet.
        std::map<std::uint64_t, std::uint64_t> counts;  ///< The messages with those events, by sender.
        std::uint64_t round = 0;                        ///< The last that it took part in.
    };

    void start_round();
    void add_to_round(std::uint32_t rank);
    void close_round();
    void after_answer();
    [[nodiscard]] Sync totals() const;

    const Layout& layout_;
    SchemeTransport& messages_;
    const RunMonitor& monitor_;
    std::function<void(const Serve&, bool)> serve_;
    bool needs_closing_;
    WindowTuner tuner_;
    Stopwatch watch_;
    double seconds_ = 0;

    std::vector<Rank> ranks_;
    Execute round_;
    std::vector<std::uint32_t> members_;
    Tokens returned_;

    std::size_t syncs_due_;  ///< While the round closes; else zero.
    std::vector<std::uint32_t> forwarding_;
    std::uint64_t batches_ = 0;

    double widths_ps_ = 0;
    std::uint64_t memberships_ = 0;
};

}  // namespace herald::relaxed
