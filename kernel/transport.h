#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "herald/support/bytes.h"
#include "herald/support/time.h"

namespace herald {

/// What one rank tells another at the end of a window.
struct WindowReport {
    Time earliest;                   ///< Where the sender would start the next window.
    std::uint64_t events = 0;        ///< Run by the sender so far.
    std::uint64_t buffer_bytes = 0;  ///< The size of the buffer that the sender has for the receiver.
    std::uint64_t forwards = 0;      ///< 1 for deferred work for the global service, plus 2 for a request to stop.
};

/// Keeps streams of rank messages apart. A message on one topic never holds up a message on another.
enum class Topic : std::uint8_t { scheme, deferred_work };

/// Bytes that one rank has sent to another with `Transport::post`.
struct RankMessage {
    std::uint32_t from = 0;
    Bytes bytes;
};

/// Connects the ranks of a run. Only the main thread may use it. The calls that exchange, broadcast or gather are
/// collective, so all ranks must make them in the same order.
class Transport {
  public:
    Transport() = default;
    Transport(const Transport&) = delete;
    Transport& operator=(const Transport&) = delete;
    virtual ~Transport() = default;

    [[nodiscard]] virtual std::uint32_t rank() const = 0;
    [[nodiscard]] virtual std::uint32_t ranks() const = 0;
    [[nodiscard]] virtual bool on_one_host() const = 0;

    /// Sends `outgoing[r]` to rank r, and fills `incoming[r]` from it. This is the barrier between windows.
    virtual void exchange_reports(std::span<const WindowReport> outgoing, std::span<WindowReport> incoming) = 0;

    /// Sends and receives the buffers that are not empty. `incoming[r]` already has the size that rank r sends.
    virtual void exchange_buffers(std::span<const Bytes> outgoing, std::span<Bytes> incoming) = 0;

    /// Gives every rank the bytes of rank 0.
    virtual void broadcast(Bytes& bytes) = 0;

    /// Returns the bytes of each rank in order on rank 0, and an empty list on the other ranks.
    virtual std::vector<Bytes> gather(const Bytes& bytes) = 0;

    /// Sends a message, perhaps to this rank itself, and does not wait. One sender's messages on a topic keep their
    /// order.
    virtual void post(std::uint32_t to, Topic topic, Bytes bytes) = 0;
    /// Returns the next message on `topic` if one has arrived, and does not wait.
    virtual std::optional<RankMessage> poll(Topic topic) = 0;
    /// Waits for the next message on `topic`.
    virtual RankMessage await(Topic topic) = 0;
    /// Waits until no posted message needs this rank any more. Call it before blocking on anything but the transport.
    virtual void flush() = 0;

    /// Ends all the other ranks after a failure that they cannot know of. It may end this process too.
    virtual void abort(int status) = 0;
};

/// Returns the transport of a run that has one rank, and needs no MPI.
std::unique_ptr<Transport> single_rank();

/// The ranks that an MPI launcher started, or `single_rank()` where none did. A process may call this once.
/// Warns on standard error if a launcher started tasks that are not connected, or if MPI allows no threads.
/// Throws if an MPI launcher started several ranks of a build without MPI.
std::unique_ptr<Transport> launched_ranks();

}  // namespace herald
