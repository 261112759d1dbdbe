#pragma once

#include "herald/models/qkd/hardware/light_source.h"
#include "herald/models/qkd/network.h"
#include "herald/models/qkd/protocols/statistics.h"
#include "herald/models/qkd/protocols/transport.h"

namespace herald::qkd {

/// What the nodes of one worker share: constants, scratch space and statistics.
struct Environment {
    const Network& network;
    const Permutations& permutations;
    bool keep_keys = false;
    Ziggurat exponential{};
    Packetizer packetizer{};
    PulseUnits pulses{};
    Statistics statistics{};
};

/// The classical channel from one end of a session to the other. Messages arrive in the order in which they were sent.
class ClassicalLink {
  public:
    ClassicalLink(Environment& environment, std::uint32_t session, NodeId from)
        : environment_(&environment), session_(session) {
        const Session& ends = environment.network.sessions[session];
        peer_ = from == ends.sender ? ends.receiver : ends.sender;
        delay_ = from == ends.sender ? ends.to_receiver : ends.to_sender;
    }

    /// Sends a message that is addressed to the session.
    template <class H>
    void send(Context& context, const H& header, std::span<const typename H::Item> items = {}) const {
        send_to(context, session_, header, items);
    }

    /// Sends a message with another address, such as that of a hop.
    template <class H>
    void send_to(Context& context, std::uint32_t address, const H& header,
                 std::span<const typename H::Item> items = {}) const {
        environment_->packetizer.send(context, {peer_, context.now() + delay_, address}, header, items);
    }

    /// Whether a message that is sent now arrives before the run stops. Only the statistics may depend on this.
    [[nodiscard]] bool arrives(const Context& context) const {
        return context.now() + delay_ < environment_->network.stop_time;
    }

  private:
    Environment* environment_;
    std::uint32_t session_;
    NodeId peer_{};
    Time delay_;
};

}  // namespace herald::qkd
