#pragma once

#include "herald/models/qkd/protocols/distillation.h"
#include "herald/models/qkd/protocols/sifting.h"

namespace herald::qkd {

/// The sessions and the requests that a node takes part in.
struct NodeRoles {
    std::vector<std::uint32_t> sends;
    std::vector<std::uint32_t> receives;
    std::vector<std::uint32_t> initiates;
};

/// A node of type `QKDNode`. It hands each event to the protocol of the session or request that the event is for.
class QkdNode final : public Node {
  public:
    /// Both arguments must outlive the node.
    QkdNode(Environment& environment, const NodeRoles& roles)
        : environment_(environment), roles_(roles), relay_(environment) {}

    void start(Context& context) override;
    void handle(Context& context, const Event& event) override;
    void handle_all(Context& context, EventList events) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override;

  private:
    template <class Sifting, class Distilling>
    struct End {
        End(Environment& environment, Context& context, std::uint32_t session)
            : sifting(environment, context, session), distilling(environment, session) {}

        Sifting sifting;
        Bits sifted;  ///< Not yet in a block.
        Distilling distilling;
    };

    void read_message(Context& context, MessageType type, std::uint32_t address);
    void read_as_sender(Context& context, MessageType type, std::uint32_t session);
    void read_as_receiver(Context& context, MessageType type, std::uint32_t session);
    /// Without post-processing, whole sifted keys are the product, and nobody keeps them.
    void drop_sifted_keys(Bits& sifted) const;

    Environment& environment_;
    const NodeRoles& roles_;
    Reassembler reassembler_;
    // By session.
    std::map<std::uint32_t, End<SiftingSender, DistillingSender>> senders_;
    std::map<std::uint32_t, End<SiftingReceiver, DistillingReceiver>> receivers_;
    Relay relay_;
};

}  // namespace herald::qkd
