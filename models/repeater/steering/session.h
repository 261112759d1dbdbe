#pragma once

#include <array>
#include <memory>
#include <vector>

#include "herald/models/plugin/definition.h"
#include "herald/models/repeater/resources/router_state.h"

namespace herald::repeater::steering {

namespace binary = protocol::binary;

/// What all the routers of a request know of its path.
struct Course {
    std::vector<NodeId> routers;
    Time echo;  ///< No news for a half comes later than this after it has left.
};

/// What stays of a half that the protocol no longer has, for the news that is still on its way.
struct Trace {
    enum class Exit : std::uint8_t {
        swapped,
        gone,
        purifying,
        // At the initiator. The qubit stays in its state until the responder's may no longer be handed over.
        taken,
        given_up,
    };

    qsm::Qubit qubit;
    Time left;
    Time since;
    /// After a swap, the other half in it, and the furthest partner heard of since. News that is passed on to that
    /// skips ever more routers, so it crosses n swaps of one instant in about log n hops.
    PairEnd mate;
    FarEnd far;
    Exit exit{};

    [[nodiscard]] bool has_qubit() const { return exit >= Exit::taken; }
};

/// One memory of a session.
struct Half {
    Stretch stretch;
    Time since;                 ///< Of the offer. The stretch's estimate counts this half's decoherence up to here.
    bool listed = false;        ///< Whether the protocol has it.
    std::vector<Trace> traces;  ///< Oldest first, which is also by name.
};

/// A protocol's instance at one router, and the pairs that it has.
struct Session {
    Session(RouterState& state, std::uint32_t number, std::shared_ptr<const Course> path);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session();

    RouterState& router;
    const plugins::Definition& definition;
    std::uint32_t flow;
    std::uint32_t position;
    std::shared_ptr<const Course> course;
    Time end;  ///< Of the flow, or of the run if that comes first.
    std::uint32_t first_site = 0;
    Slot first_slot = no_slot;
    std::vector<Half> halves;                           ///< From `first_slot` on.
    std::array<std::vector<protocol::Pair>, 2> listed;  ///< By `Side`, oldest first.
    void* instance = nullptr;

    static Session& of(RouterState& router, Slot slot) { return *router.flow(slot).session; }
    static protocol::Pair name_of(qsm::Qubit qubit) { return protocol::Pair{qubit.id + 1}; }

    Half& half(Slot slot) { return halves[slot - first_slot]; }
    [[nodiscard]] protocol::Pair name(Slot slot) const { return name_of(router.pairs[slot].qubit); }
    [[nodiscard]] std::uint32_t links() const { return static_cast<std::uint32_t>(course->routers.size() - 1); }
    [[nodiscard]] const RouterSpec& spec_at(std::uint32_t place) const {
        return router.environment.network.router(course->routers[place]);
    }
    [[nodiscard]] Time delay_to(std::uint32_t place) const {
        return router.environment.network.classical.delay(course->routers[position], course->routers[place]).value();
    }

    /// The slot of a pair that the protocol has, or `no_slot`.
    [[nodiscard]] Slot slot_of(protocol::Pair pair) const;

    /// Whether the half is still in its memory, and steered.
    [[nodiscard]] bool steers(const PairEnd& own) const {
        return router.memories[own.slot].stage == Stage::steered && router.pairs[own.slot].qubit == own.qubit;
    }

    /// The slot's estimate if both halves wait until `now`.
    [[nodiscard]] Estimate estimate_at(Slot slot, Time now);

    /// News that overtakes the station's report waits for it.
    [[nodiscard]] Time arrival_at(const FarEnd& far, Time now) const {
        return std::max(now + delay_to(far.position), far.since + picosecond);
    }

    /// Sends news to a half, unless the flow would be over when it arrives.
    template <Message M>
    void tell(Context& context, const FarEnd& far, M news) const {
        news.yours = {far.slot, far.qubit};
        const Time arrival = arrival_at(far, context.now());
        if (arrival < end) context.send(course->routers[far.position], arrival, news);
    }

    /// Takes a pair from the protocol, and returns whether that still had it.
    bool unlist(Slot slot);

    /// Ends the steering of a half, and leaves its trace. The memory and the qubit are the caller's concern.
    void leave(Context& context, Slot slot, Trace::Exit exit, const PairEnd& mate = {});

    /// Ends the steering of a half that will not be used, and frees its memory.
    void give_up(Context& context, Slot slot);

    /// Of a half that is no longer steered. Throws `std::logic_error` if there is none.
    Trace& trace_of(const PairEnd& own);
};

/// Runs a handler of the protocol, after making its instance if this is the start. Throws what went wrong in it.
void notify(Session& session, Context& context, const binary::Event& event);

inline void notify_gone(Session& session, Context& context, protocol::Pair pair, protocol::Fate fate) {
    notify(session, context, {binary::Event::Kind::gone, pair, fate});
}

/// `slots` are by `Side`. Returns whether the swap succeeded.
bool swap(Session& session, Context& context, const std::array<Slot, 2>& slots);

void discard(Session& session, Context& context, Slot slot);

/// At an end, takes a pair whose stretch has every link.
void complete(Session& session, Context& context, Slot slot);

}  // namespace herald::repeater::steering
