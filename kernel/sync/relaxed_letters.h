#pragma once

#include <cstdint>

#include "herald/kernel/worker.h"

/// What the ranks of a relaxed run say to each other. Rank 0 is the master, and works like the others too.
namespace herald::relaxed {

/// How many letters of scheduled mail one rank has sent to another in the whole run.
struct Count {
    std::uint64_t rank = 0;
    std::uint64_t letters = 0;
    Time earliest = never;  ///< In a `Sync`: when the first event of the newest is due.
};

/// Has a rank take part in a round, with a token worth 1. The `Count` of each rank that has sent it mail follows.
struct Execute {
    static constexpr std::uint8_t kind = 0;
    std::uint64_t round = 0;
    Time start;
    Time end;
    Time last_end;  ///< Of the round before.
};

/// Mail follows. If any of it is due in its own round, the letter is unscheduled and carries a token.
struct Events {
    static constexpr std::uint8_t kind = 1;
    static constexpr std::uint64_t no_token = ~std::uint64_t{0};
    std::uint64_t round = 0;
    std::uint64_t token = no_token;
};

/// From a rank that had no work when the round started, and has been sent some.
struct Join {
    static constexpr std::uint8_t kind = 2;
    std::uint64_t round = 0;
};

/// A rank has run out of work. Its tokens follow, then a `Count` for each new scheduled letter, then its journal lines.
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

/// Comes before that `Sync`, from a rank that needs the global service.
struct Forwarded {
    static constexpr std::uint8_t kind = 5;
};

struct Serve {
    static constexpr std::uint8_t kind = 6;
    std::uint64_t batch = 0;
    std::uint32_t ranks = 0;
};

struct Stop {
    static constexpr std::uint8_t kind = 7;
};

}  // namespace herald::relaxed
