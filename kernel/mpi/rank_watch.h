#pragma once

#include <array>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "herald/kernel/transport.h"

/// MPI waits for ever for a rank that has died or frozen, and not every launcher ends the others. So the ranks watch
/// each other, from threads that make no call of MPI and so go on whatever the run is doing.
///
/// A loss ends the process with a message and `std::quick_exit(1)`. Time is counted in a watcher's own ticks, so a job
/// that is suspended as a whole loses nobody.
namespace herald::watch {

// The TCP connections over which ranks watch each other. No call throws: one that fails gives a closed `Connection`.

/// Where a rank listens, and the secret that a client must send first.
struct Address {
    std::array<char, 256> host{};
    std::uint64_t port = 0;  ///< 0 if it cannot listen.
    std::uint64_t secret = 0;
};

/// A socket that either listens, or carries words of 64 bits.
class Connection {
  public:
    Connection() = default;
    Connection(Connection&& other) noexcept
        : descriptor_(std::exchange(other.descriptor_, -1)), received_(std::move(other.received_)) {}
    Connection& operator=(Connection&&) = delete;
    ~Connection() { close(); }

    /// Listens on a free port, of loopback or of every interface, and says where in `address`.
    static Connection listen(bool loopback, Address& address);
    /// Connects to a listener, and sends it the secret. It waits up to 10 s for each address of the host.
    static Connection connect_to(const Address& address);
    /// Waits up to 10 s for a client that sends the secret of `address`, where this socket listens. Returns the
    /// connection, and puts the client's next word into `first_word`.
    [[nodiscard]] Connection accept(const Address& address, std::uint64_t& first_word) const;

    [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
    [[nodiscard]] int descriptor() const { return descriptor_; }
    void close();

    /// Sends a word without waiting. Failure is silent: only `receive_word` notices that the other end has gone.
    void send_word(std::uint64_t word) const;
    /// Returns the next word if one has arrived, and never waits. It closes the connection once the other end has done
    /// so and every word has been read.
    std::optional<std::uint64_t> receive_word();

  private:
    explicit Connection(int descriptor) : descriptor_(descriptor) {}

    std::optional<std::uint64_t> receive_word_by(std::chrono::steady_clock::time_point deadline);

    int descriptor_ = -1;
    std::string received_;  ///< Less than a word.
};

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
