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
    std::uint64_t buffer_bytes = 0;  ///< For the receiver.
    std::uint64_t forwards = 0;      ///< 1 for deferred work for the global service, plus 2 for a wish to stop.
};

/// Letters on one topic never hold up those on another.
enum class Topic : std::uint8_t { scheme, deferred_work };

struct RankMessage {
    std::uint32_t from = 0;
    Bytes bytes;
};

/// How the ranks of a run reach each other. Only the main thread may call it. All ranks make the calls that trade,
/// broadcast or gather together.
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

    /// On rank 0, the bytes of each rank in order. On the others, nothing.
    virtual std::vector<Bytes> gather(const Bytes& bytes) = 0;

    /// Sends a letter, perhaps to this rank itself, and does not wait. One sender's letters on a topic keep their
    /// order.
    virtual void post(std::uint32_t to, Topic topic, Bytes bytes) = 0;
    /// A letter that has come, if any has.
    virtual std::optional<RankMessage> poll(Topic topic) = 0;
    virtual RankMessage await(Topic topic) = 0;
    /// Waits until no posted letter needs this rank's help any more, so that it may block on something else.
    virtual void flush() = 0;

    /// Ends all the other ranks after a failure that they cannot know of. It may end this process too.
    virtual void abort(int status) = 0;
};

/// A run of one rank.
std::unique_ptr<Transport> single_rank();

/// The ranks that an MPI launcher started, or `single_rank()` where none did. A process may call this once.
/// Throws if a launcher started several ranks of a build without MPI.
std::unique_ptr<Transport> launched_ranks();

}  // namespace herald
