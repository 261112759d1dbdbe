#pragma once

#include <chrono>
#include <csignal>
#include <thread>
#include <vector>

#include "herald/kernel/mpi/watch_connection.h"
#include "herald/kernel/transport.h"

/// MPI waits for ever for a rank that has died or frozen, and not every launcher ends the others. So the ranks watch
/// each other, from threads that make no call of MPI and so go on whatever the run is doing.
///
/// A loss ends the process with a message and `std::quick_exit(1)`. Time is counted in a watcher's own ticks, so a job
/// that is suspended as a whole loses nobody.
namespace herald::watch {

using Timeout = std::chrono::milliseconds;

/// Returns the value of HERALD_RANK_TIMEOUT, which is 30 s by default. Zero means that nothing is watched. Throws
/// `std::invalid_argument` if the value is not a whole number.
Timeout timeout_of_environment();

/// Covers the start of MPI, while no rank can reach another: the process ends if this lasts for ten timeouts.
/// Threads that start meanwhile take no signals, so handlers run on the thread that made this.
class StartWatch {
  public:
    explicit StartWatch(Timeout timeout);
    StartWatch(const StartWatch&) = delete;
    StartWatch& operator=(const StartWatch&) = delete;
    ~StartWatch();

  private:
    std::jthread thread_;
    sigset_t mask_{};
};

/// Ends this process if another rank dies or freezes. The ranks form a binary tree, in which each sends heartbeats to
/// its parent and its children, and passes on the report of a loss.
class RankWatch {
  public:
    /// All ranks construct theirs together. If any two cannot connect, rank 0 warns, and none is watched.
    RankWatch(Transport& transport, Timeout timeout);
    RankWatch(const RankWatch&) = delete;
    RankWatch& operator=(const RankWatch&) = delete;
    /// Tells the neighbours to stop watching this rank, so destroy the watch only when no rank needs this one any more.
    ~RankWatch();

    /// Makes the other ranks exit without a message of their own, since this rank has reported the failure.
    void give_up() { withdraw(Status::failed); }

  private:
    enum class Status : std::uint8_t { alive, left, failed, died, silent };

    struct Neighbor {
        std::uint32_t rank = 0;
        Connection connection;
        Timeout silence{};
    };

    bool connect(Transport& transport);
    void withdraw(Status status);
    void keep_watch(const std::stop_token& stop);
    void receive_from(Neighbor& neighbor);
    void send_to_all(Status status, std::uint32_t of_rank) const;
    [[noreturn]] void end(Status status, std::uint32_t of_rank) const;

    std::uint32_t rank_;
    Timeout timeout_;
    std::vector<Neighbor> neighbors_;
    int wake_descriptor_ = -1;  ///< Wakes the thread.
    std::jthread thread_;
};

}  // namespace herald::watch
