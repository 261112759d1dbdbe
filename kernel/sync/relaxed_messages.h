#pragma once

#include <cstdint>

#include "herald/kernel/worker.h"

/// The messages between the ranks of a relaxed run. Rank 0 is the coordinator, and also runs nodes like the others.
namespace herald::relaxed {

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

}  // namespace herald::relaxed
