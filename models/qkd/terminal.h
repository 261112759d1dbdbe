#pragma once

#include "herald/models/qkd/protocols/distillation.h"
#include "herald/models/qkd/protocols/sifting.h"

namespace herald::qkd {

/// The sessions and the requests that a node takes part in.
struct Duties {
    std::vector<std::uint32_t> sends;
    std::vector<std::uint32_t> receives;
    std::vector<std::uint32_t> initiates;
};

/// A `QKDNode`: it hands each event to the protocol of the session or request that it is for.
class Terminal final : public Node {
  public:
    /// Both must outlive the terminal.
    Terminal(Workshop& workshop, const Duties& duties) : workshop_(workshop), duties_(duties), relay_(workshop) {}

    void start(Context& context) override;
    void handle(Context& context, const Event& event) override;
    void handle_all(Context& context, EventList events) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override;

  private:
    template <class Sifting, class Distilling>
    struct End {
        End(Workshop& workshop, Context& context, std::uint32_t session)
            : sifting(workshop, context, session), distilling(workshop, session) {}

        Sifting sifting;
        Bits sifted;  ///< Not yet in a block.
        Distilling distilling;
    };

    void read_letter(Context& context, Topic topic, std::uint32_t address);
    void read_as_sender(Context& context, Topic topic, std::uint32_t session);
    void read_as_receiver(Context& context, Topic topic, std::uint32_t session);
    /// Without post-processing, whole sifted keys are the product, and nobody keeps them.
    void drop_sifted_keys(Bits& sifted) const;

    Workshop& workshop_;
    const Duties& duties_;
    Inbox inbox_;
    // By session.
    std::map<std::uint32_t, End<SiftingSender, DistillingSender>> senders_;
    std::map<std::uint32_t, End<SiftingReceiver, DistillingReceiver>> receivers_;
    Relay relay_;
};

}  // namespace herald::qkd
