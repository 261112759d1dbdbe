#pragma once

#include "herald/models/qkd/hardware/pulse_list.h"
#include "herald/models/qkd/hardware/ziggurat.h"
#include "herald/models/qkd/ledger.h"
#include "herald/models/qkd/network.h"
#include "herald/models/qkd/post.h"

namespace herald::qkd {

/// What the nodes of one worker model share: constants, scratch space and the ledger.
struct Workshop {
    const Network& network;
    const Shuffles& shuffles;
    bool keep_keys = false;
    Ziggurat exponential{};
    Outbox outbox{};
    PulseUnits pulses{};
    Ledger ledger{};
};

/// The classical way from one end of a session to the other. Letters arrive in the order in which they were sent.
class Line {
  public:
    Line(Workshop& workshop, std::uint32_t session, NodeId from) : workshop_(&workshop), session_(session) {
        const Session& ends = workshop.network.sessions[session];
        peer_ = from == ends.sender ? ends.receiver : ends.sender;
        delay_ = workshop.network.delay(session, from);
    }

    /// Sends a letter that is addressed to the session.
    template <class H>
    void send(Context& context, const H& head, std::span<const typename H::Item> items = {}) const {
        send_to(context, session_, head, items);
    }

    template <class H>
    void send_to(Context& context, std::uint32_t address, const H& head,
                 std::span<const typename H::Item> items = {}) const {
        workshop_->outbox.send(context, {peer_, context.now() + delay_, address}, head, items);
    }

    /// Whether a letter that is sent now arrives before the run stops. For the ledger only.
    [[nodiscard]] bool arrives(const Context& context) const {
        return context.now() + delay_ < workshop_->network.stop_time;
    }

  private:
    Workshop* workshop_;
    std::uint32_t session_;
    NodeId peer_{};
    Time delay_;
};

}  // namespace herald::qkd
