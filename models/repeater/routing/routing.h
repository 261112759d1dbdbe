#pragma once

#include "herald/models/repeater/links/link_scheme.h"
#include "herald/models/repeater/swapping/swap_policy.h"

namespace herald::repeater {

/// Asks for pairs, and receives them. Each application is one.
class Requester : public PairReceiver {
  public:
    /// Called once for each request, at its initiator, with the `tag` that came with it.
    virtual void answered(Context& context, RequestId id, std::uint32_t tag, RequestAnswer answer) = 0;
};

/// Finds the parts of a router that are to serve a reservation.
class PartDirectory {
  public:
    virtual ~PartDirectory() = default;

    virtual LinkScheme& link_scheme(const LinkSpec& link) = 0;
    virtual SwapPolicy& swap_policy() = 0;
    /// An application has the same number at every router.
    virtual Requester& application(std::uint32_t number) = 0;
};

/// Chooses a request's path, sets memories aside along it, and opens and closes the reservation on time. A request
/// travels hop by hop to the responder, and approval or refusal travels back.
///
/// Each router has its own number for a reservation. Messages carry that of the router nearer the initiator.
class Routing {
  public:
    struct Reserve {
        static constexpr std::uint8_t kind = 90;
        Request request;
        RequestId id = 0;
        std::uint32_t application = 0;
        std::uint32_t position = 0;  ///< The receiver's place on the path.
        std::uint32_t reservation = 0;
        bool decoheres = false;  ///< Whether any router so far has decoherence.

        friend std::string text_of(const Reserve& m) {
            return fmt::format("reserve request={} position={} memories={}", m.id, m.position, m.request.memories);
        }
    };

    struct Approve {
        static constexpr std::uint8_t kind = 91;
        std::uint32_t reservation;
        std::uint32_t group;      ///< The sender's memory group that faces the receiver.
        std::uint32_t decoheres;  ///< 1 if any router of the path has decoherence.

        friend std::string text_of(const Approve& m) { return fmt::format("approve flow={}", m.reservation); }
    };

    struct Refuse {
        static constexpr std::uint8_t kind = 92;
        std::uint32_t reservation;
        NodeId full_router;
        std::uint32_t shortage;  ///< A `Shortage`.

        friend std::string text_of(const Refuse& m) { return fmt::format("refuse flow={}", m.reservation); }
    };

    /// A router schedules this for the start of an approved reservation.
    struct Open {
        static constexpr std::uint8_t kind = 93;
        std::uint32_t reservation;

        friend std::string text_of(const Open& m) { return fmt::format("open flow={}", m.reservation); }
    };

    /// It schedules this for the end.
    struct Close {
        static constexpr std::uint8_t kind = 94;
        std::uint32_t reservation;

        friend std::string text_of(const Close& m) { return fmt::format("close flow={}", m.reservation); }
    };

    using Messages = MessageSet<Reserve, Approve, Refuse, Open, Close>;

    Routing(MemoryManager& memories, PartDirectory& parts) : memories_(memories), parts_(parts) {}

    /// Starts a request at its initiator, for the application with this number. The answer may come within the call.
    void submit(Context& context, RequestId id, const Request& request, std::uint32_t application, std::uint32_t tag);

    /// Records the counts of the reservations that are open when the run ends.
    void finish();

    void receive(Context& context, const Reserve& message);
    void receive(Context& context, Approve approval);
    void receive(Context& context, Refuse refusal);
    void receive(Context& context, Open open);
    void receive(Context& context, Close close);

  private:
    /// What routing alone needs to know of a reservation.
    struct Hop {
        std::array<std::uint32_t, 2> links{};  ///< By `Side`, the index in `Network::links`.
        std::uint32_t application = 0;
        /// The reservation's number at the router before this one. At the initiator it is the application's tag.
        std::uint32_t origin = 0;
        bool is_open = false;
    };

    const Path& path_of(RequestId id, const Request& request);
    std::optional<Shortage> reserve(Context& context, const Reserve& message, const Path& path);
    void approve(Context& context, std::uint32_t reservation, std::uint32_t peer_group, bool decoheres);
    void record_counts(std::uint32_t reservation);
    void vacate(Context& context, std::uint32_t reservation);
    template <Message M>
    void tell_neighbour(Context& context, std::uint32_t reservation, Side side, const M& message);

    MemoryManager& memories_;
    PartDirectory& parts_;
    std::vector<Hop> hops_;  ///< By reservation.
};

}  // namespace herald::repeater
