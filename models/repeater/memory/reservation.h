#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "herald/kernel/context.h"
#include "herald/models/repeater/memory/memory.h"
#include "herald/models/repeater/network/attempt_counts.h"

/// Whom a router's memories are set aside for. The three interfaces here are the only calls that go up the layers.
namespace herald::repeater {

/// Which of the two ends learns of a pair first, in the order of events.
enum class Turn : bool { first, second };

/// Fills free memories with pairs. Each link scheme is one.
class PairSource {
  public:
    virtual ~PairSource() = default;

    /// Takes a memory that has just been freed, and sets its stage.
    virtual void attempt(Context& context, Slot slot) = 0;
};

/// Decides what becomes of the pairs along a path. Each swap policy is one.
class PairHandler {
  public:
    virtual ~PairHandler() = default;

    /// Takes a pair that has just been made, swapped or purified. The other end takes it too before the pair's limit,
    /// so the two always agree.
    virtual void accept(Context& context, Slot slot, Turn turn) = 0;

    /// Frees a memory whose deadline has come, unless the application has it.
    virtual void expire(Context& context, Slot slot) = 0;
};

struct Reservation;

/// Owns the pairs that reach an end of a path. Each application is one.
///
/// An end may be given its half before the other end has heard of the pair, and the other end may have given its own
/// half up by then. So one of the two ends later gets either `confirm` for the pair or `revoke` for the single half,
/// unless the run stops first. These calls may schedule a new request but not submit one, as that moves the memories.
class PairReceiver {
  public:
    virtual ~PairReceiver() = default;

    /// Takes this router's half, which is corrected and has had its decoherence up to now. It stays in its memory until
    /// the receiver frees that. If the memory expires or the reservation ends first, the qubit is discarded.
    virtual void receive_half(Context& context, Slot slot) = 0;

    /// Says that both ends have been given their halves. This end's qubit is first.
    virtual void confirm(Context& context, const Reservation& reservation, const std::array<qsm::Qubit, 2>& qubits,
                         const Estimate& estimate) = 0;

    /// Says that the other half of `qubit` was never delivered. `at_responder` tells which end was given it.
    virtual void revoke(Context& context, const Reservation& reservation, qsm::Qubit qubit, bool at_responder) = 0;
};

/// The two directions along a path.
enum Side : std::uint32_t { towards_initiator = 0, towards_responder = 1 };
inline constexpr std::array both_sides{towards_initiator, towards_responder};

/// A router with which this one comes to share pairs.
struct Partner {
    NodeId node{};
    Time delay_to;
    Time delay_from;
};

/// The memories that a reservation has on one side of a router. What most pairs need lies in its first two lines.
struct alignas(64) MemoryGroup {
    Time end;    ///< The end of the reservation, or of the run if that comes first, less the slack.
    Time slack;  ///< By how much a message can be late.
    double target_fidelity = 0;
    PairSource* link = nullptr;
    PairHandler* policy = nullptr;
    /// From the neighbour outwards, the routers with which the swap policy has these memories share pairs.
    std::vector<Partner> partners;
    AttemptCounts counts;
    std::vector<Slot> slots;  ///< In rising order. There are none on the outer side of an end.

    /// A message that is meant for a time before this one comes before `deadline`, and while the reservation lasts.
    [[nodiscard]] Time limit(Time deadline) const { return std::min(deadline - slack, end); }
};

/// A router numbers its reservations from 0 and reuses the numbers. Reservation r has the groups 2r and 2r + 1.
constexpr std::uint32_t group_of(std::uint32_t reservation, Side side) { return 2 * reservation + side; }
constexpr std::uint32_t reservation_of(std::uint32_t group) { return group / 2; }
constexpr Side side_of(std::uint32_t group) { return Side{group % 2}; }
constexpr std::uint32_t opposite(std::uint32_t group) { return group ^ 1U; }

/// A request as one router of its path knows it.
struct Reservation {
    Request request;
    RequestId id = 0;
    std::uint32_t position = 0;           ///< This router's place on the path, counted from the initiator.
    std::uint32_t links = 0;              ///< The length of the path, which is also the responder's position.
    PairReceiver* application = nullptr;  ///< Only the two ends call it.
    bool approved = false;
    bool decoheres = false;       ///< Whether any router of the path has decoherence.
    bool estimates_vary = false;  ///< Whether pairs of one history may have different estimates.

    [[nodiscard]] bool is_initiator() const { return position == 0; }
    [[nodiscard]] bool is_responder() const { return position == links; }
    [[nodiscard]] bool is_end() const { return is_initiator() || is_responder(); }
    /// Returns how many memories it takes at this router.
    [[nodiscard]] std::uint32_t memories() const { return (is_end() ? 1 : 2) * request.memories; }
    [[nodiscard]] bool has(Side side) const { return side == towards_initiator ? !is_initiator() : !is_responder(); }
    /// The position of the next router on a side that this one has.
    [[nodiscard]] std::uint32_t neighbour(Side side) const {
        return side == towards_initiator ? position - 1 : position + 1;
    }
};

}  // namespace herald::repeater
