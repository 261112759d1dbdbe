#include <algorithm>
#include <bit>
#include <exception>
#include <stdexcept>

#include <fmt/core.h>

#include "herald/models/repeater/steering/session.h"
#include "herald/models/repeater/steering/steering.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace steering {
namespace {

/// One run of a handler. It checks and carries out what the protocol asks of its `protocol::Router`.
struct Call : binary::Host {
    Session& session;
    Context& context;
    std::exception_ptr error{};
    binary::Facts last_facts{};

    [[noreturn]] void refuse(std::string_view cause) const {
        throw std::runtime_error(fmt::format("the protocol {} failed at router {}, in request {}, at {} ps: {}",
                                             in_quotes(session.definition.name), in_quotes(session.router.spec.name),
                                             session.router.flows[session.flow].id, context.now().ps, cause));
    }

    [[nodiscard]] Slot held(protocol::Pair pair, std::string_view deed) const {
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
        return {session.router.flows[session.flow].id, session.position, std::bit_cast<ProtocolNote::Words>(note)};
    }

    void fail(const char* cause) const { refuse(printable(cause)); }

    const binary::Value* parameter(const char* name, binary::Type type) const {
        const std::string_view wanted = name == nullptr ? "" : name;
        for (const plugins::Setting& setting : session.definition.settings) {
            if (setting.name == wanted && setting.type == type) return &setting.value;
        }
        refuse(fmt::format("it read the parameter {}, which was not given to Registry::add", in_quotes(wanted)));
    }

    const protocol::Pair* pairs(protocol::Side side, std::size_t* count) const {
        const auto& list = session.listed[side == protocol::Side::initiator ? towards_initiator : towards_responder];
        *count = list.size();
        return list.data();
    }

    [[nodiscard]] bool holds(protocol::Pair pair) const { return session.slot_of(pair) != no_slot; }

    const binary::Facts* facts(protocol::Pair pair) {
        const Half& half = session.half(held(pair, "asked about"));
        const Stretch& stretch = half.stretch;
        last_facts = {stretch.far.position < session.position ? protocol::Side::initiator : protocol::Side::responder,
                      static_cast<std::int32_t>(stretch.far.position),
                      Session::name_of(stretch.far.qubit),
                      half.since.ps,
                      stretch.born.ps,
                      stretch.deadline < session.end ? stretch.deadline.ps : -1};
        return &last_facts;
    }

    [[nodiscard]] double fidelity(protocol::Pair pair) const {
        return session.estimate_at(held(pair, "asked about"), context.now()).fidelity();
    }

    // NOLINTNEXTLINE(bugprone-exception-escape): this swaps entanglement, not objects.
    [[nodiscard]] bool swap(protocol::Pair one, protocol::Pair other) const {
        std::array slots{held(one, "swapped"), held(other, "swapped")};
        const auto side = [&](std::size_t k) { return side_of(session.router.memories[slots[k]].lane); };
        if (side(0) == side(1)) refuse("it swapped two pairs of the same side");
        if (side(0) != towards_initiator) std::swap(slots[0], slots[1]);
        return steering::swap(session, context, slots);
    }

    void discard(protocol::Pair pair) const { steering::discard(session, context, held(pair, "discarded")); }

    void set_timer(std::int64_t delay, const protocol::Note* note) const {
        if (delay < 0) refuse(fmt::format("it set a timer with the negative delay {} ps", delay));
        const Time wait = std::max(Time{delay}, picosecond);
        if (wait < session.end - context.now()) context.schedule(context.now() + wait, wrapped(*note));
    }

    void send(std::int32_t place, const protocol::Note* note) const {
        const Time arrival = context.now() + session.delay_to(other_router(place));
        if (arrival < session.end) context.send(session.course->routers[place], arrival, wrapped(*note));
    }

    [[nodiscard]] std::int64_t delay(std::int32_t place) const { return session.delay_to(other_router(place)).ps; }
    [[nodiscard]] double random() const { return context.random().uniform(); }
};

/// A member of `Call` as a plain function. No exception may pass through a plugin, which could also swallow it. So the
/// first is kept, and no later call has any effect.
template <auto Member, class Result, class... Arguments>
Result guarded(binary::Host* host, Arguments... arguments) {
    Call& call = static_cast<Call&>(*host);
    try {
        if (!call.error) return (call.*Member)(arguments...);
    } catch (...) {
        call.error = std::current_exception();
        call.failed = true;
    }
    return Result();
}

constexpr binary::Calls calls{.fail = guarded<&Call::fail>,
                              .parameter = guarded<&Call::parameter>,
                              .pairs = guarded<&Call::pairs>,
                              .holds = guarded<&Call::holds>,
                              .facts = guarded<&Call::facts>,
                              .fidelity = guarded<&Call::fidelity>,
                              .swap = guarded<&Call::swap>,
                              .discard = guarded<&Call::discard>,
                              .set_timer = guarded<&Call::set_timer>,
                              .send = guarded<&Call::send>,
                              .delay = guarded<&Call::delay>,
                              .random = guarded<&Call::random>};

}  // namespace

void notify(Session& session, Context& context, const binary::Event& event) {
    const Request& request = session.router.flows[session.flow].request;
    Call call{{&calls, false, static_cast<std::int32_t>(session.position), static_cast<std::int32_t>(session.links()),
               static_cast<std::int32_t>(request.memories), request.fidelity, context.now().ps, request.end_time.ps},
              session,
              context};
    if (event.kind == binary::Event::Kind::start) session.instance = session.definition.create(&call);
    if (!call.error) session.definition.handle(session.instance, &call, &event);
    if (call.error) std::rethrow_exception(call.error);
}

}  // namespace steering

void receive(RouterState& router, Context& context, const ProtocolNote& message) {
    using namespace steering;
    const auto flow = std::ranges::find_if(
        router.flows, [&](const Flow& each) { return each.session && each.id == message.request; });
    if (flow == router.flows.end()) throw std::logic_error("a router got a note for a request that it does not serve");
    const auto note = std::bit_cast<protocol::Note>(message.note);
    notify(*flow->session, context,
           {.kind = message.from == flow->position ? binary::Event::Kind::timer : binary::Event::Kind::message,
            .from = static_cast<std::int32_t>(message.from),
            .note = &note});
}

}  // namespace herald::repeater
