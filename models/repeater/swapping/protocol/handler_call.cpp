#include <algorithm>
#include <bit>
#include <exception>
#include <stdexcept>

#include <fmt/core.h>

#include "herald/models/repeater/swapping/protocol/session.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {

namespace binary = protocol::binary;

/// One run of a handler. It checks and carries out what the protocol asks of its `protocol::Router`.
struct ProtocolSession::HandlerCall : binary::Host {
    ProtocolSession& session;
    Context& context;
    std::exception_ptr error{};
    binary::Facts last_facts{};

    [[noreturn]] void refuse(std::string_view cause) const {
        throw std::runtime_error(fmt::format(
            "the protocol {} failed at router {}, in request {}, at {} ps: {}", in_quotes(session.definition_.name),
            in_quotes(session.memories_.spec().name), session.reservation().id, context.now().ps, cause));
    }

    [[nodiscard]] Slot slot_held(protocol::Pair pair, std::string_view deed) const {
        const Slot slot = session.slot_of(pair);
        if (slot != no_slot) return slot;
        refuse(fmt::format("it {} a pair that the router does not hold; ask holds() first if the pair may have gone",
                           deed));
    }

    [[nodiscard]] std::uint32_t other_router(std::int32_t place) const {
        if (place >= 0 && place <= links && place != position) return place;
        refuse(
            fmt::format("it named position {}, which is not another router's: the path runs from 0 to {}, and this "
                        "is {}",
                        place, links, position));
    }

    [[nodiscard]] ProtocolNote wrapped(const protocol::Note& note) const {
        return {session.reservation().id, session.position_, std::bit_cast<ProtocolNote::Words>(note)};
    }

    void fail(const char* cause) const { refuse(printable(cause)); }

    const binary::Value* parameter(const char* name, binary::Type type) const {
        const std::string_view wanted = name == nullptr ? "" : name;
        for (const plugins::Setting& setting : session.definition_.settings) {
            if (setting.name == wanted && setting.type == type) return &setting.value;
        }
        refuse(fmt::format("it read the parameter {}, which was not given to Registry::add", in_quotes(wanted)));
    }

    const protocol::Pair* pairs(protocol::Side side, std::size_t* count) const {
        const auto& list = session.listed_[side == protocol::Side::initiator ? towards_initiator : towards_responder];
        *count = list.size();
        return list.data();
    }

    [[nodiscard]] bool holds(protocol::Pair pair) const { return session.slot_of(pair) != no_slot; }

    const binary::Facts* facts(protocol::Pair pair) {
        const Half& half = session.half(slot_held(pair, "asked about"));
        const Segment& segment = half.segment;
        last_facts = {segment.far.position < session.position_ ? protocol::Side::initiator : protocol::Side::responder,
                      static_cast<std::int32_t>(segment.far.position),
                      name_of(segment.far.qubit),
                      half.since.ps,
                      segment.born.ps,
                      segment.deadline < session.end_ ? segment.deadline.ps : -1};
        return &last_facts;
    }

    [[nodiscard]] double fidelity(protocol::Pair pair) const {
        return session.estimate_at(slot_held(pair, "asked about"), context.now()).fidelity();
    }

    // NOLINTNEXTLINE(bugprone-exception-escape): this swaps entanglement, not objects.
    [[nodiscard]] bool swap(protocol::Pair one, protocol::Pair other) const {
        std::array slots{slot_held(one, "swapped"), slot_held(other, "swapped")};
        const auto side = [&](std::size_t k) { return session.memories_.side_at(slots[k]); };
        if (side(0) == side(1)) refuse("it swapped two pairs of the same side");
        if (side(0) != towards_initiator) std::swap(slots[0], slots[1]);
        return session.swap_pairs(context, slots);
    }

    void discard(protocol::Pair pair) const {
        session.discard(context, slot_held(pair, "discarded"), AttemptEnd::discarded);
    }

    void set_timer(std::int64_t delay, const protocol::Note* note) const {
        if (delay < 0) refuse(fmt::format("it set a timer with the negative delay {} ps", delay));
        const Time wait = std::max(Time{delay}, picosecond);
        if (wait < session.end_ - context.now()) context.schedule(context.now() + wait, wrapped(*note));
    }

    void send(std::int32_t place, const protocol::Note* note) const {
        const Time arrival = context.now() + session.delay_to(other_router(place));
        if (arrival < session.end_) context.send(session.path_->routers[place], arrival, wrapped(*note));
    }

    [[nodiscard]] std::int64_t delay(std::int32_t place) const { return session.delay_to(other_router(place)).ps; }
    [[nodiscard]] double random() const { return context.random().uniform(); }

    /// A member of this class as a plain function. No exception may pass through a plugin, which could also swallow it.
    /// So the first is kept, and no later call has any effect.
    template <auto Member, class Result, class... Arguments>
    static Result guarded(binary::Host* host, Arguments... arguments) {
        auto& call = static_cast<HandlerCall&>(*host);
        try {
            if (!call.error) return (call.*Member)(arguments...);
        } catch (...) {
            call.error = std::current_exception();
            call.failed = true;
        }
        return Result();
    }
};

void ProtocolSession::notify(Context& context, const binary::Event& event) {
    using Call = HandlerCall;
    static constexpr binary::Calls calls{.fail = Call::guarded<&Call::fail>,
                                         .parameter = Call::guarded<&Call::parameter>,
                                         .pairs = Call::guarded<&Call::pairs>,
                                         .holds = Call::guarded<&Call::holds>,
                                         .facts = Call::guarded<&Call::facts>,
                                         .fidelity = Call::guarded<&Call::fidelity>,
                                         .swap = Call::guarded<&Call::swap>,
                                         .discard = Call::guarded<&Call::discard>,
                                         .set_timer = Call::guarded<&Call::set_timer>,
                                         .send = Call::guarded<&Call::send>,
                                         .delay = Call::guarded<&Call::delay>,
                                         .random = Call::guarded<&Call::random>};
    const Request& request = reservation().request;
    Call call{{&calls, false, static_cast<std::int32_t>(position_), static_cast<std::int32_t>(reservation().links),
               static_cast<std::int32_t>(request.memories), request.fidelity, context.now().ps, request.end_time.ps},
              *this,
              context};
    if (event.kind == binary::Event::Kind::start) instance_ = definition_.create(&call);
    if (!call.error) definition_.handle(instance_, &call, &event);
    if (call.error) std::rethrow_exception(call.error);
}

}  // namespace herald::repeater
