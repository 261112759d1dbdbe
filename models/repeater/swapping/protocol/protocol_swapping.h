#pragma once

#include "herald/models/repeater/swapping/protocol/session.h"

namespace herald::repeater {

/// The policy of `swap_asap` and of plugins: a protocol of <herald/protocol.h> decides when to swap or discard, and the
/// router tells its partners afterwards. Each open reservation has a `ProtocolSession`, which does the work.
class ProtocolSwapping final : public SwapPolicy {
  public:
    using Messages = MessageSet<SwapNotice, LossNotice, CompletionNotice, ProtocolNote>;
    using SwapPolicy::SwapPolicy;

    static bool serves(const Network& network) { return network.protocol != nullptr; }

    void attach(std::uint32_t reservation, const Path& path) override;
    void open(Context& context, std::uint32_t reservation) override;
    void close(Context& context, std::uint32_t reservation) override;
    void expire(Context& context, Slot slot) override;

    /// A notice is never dropped as stale, because one about a half that has been swapped must still be passed on.
    template <class Notice>
    void receive(Context& context, const Notice& notice) {
        session_at(notice.yours.slot()).receive(context, notice);
    }
    void receive(Context& context, const ProtocolNote& message);

  private:
    void advance(Context& context, Slot slot, Turn turn) override;
    ProtocolSession& session_at(Slot slot) { return *sessions_[reservation_of(memories_[slot].group)]; }

    std::vector<std::unique_ptr<ProtocolSession>> sessions_;  ///< By reservation; null unless it is open.
};

}  // namespace herald::repeater
