#pragma once

#include <deque>

#include "herald/models/switch/messages.h"
#include "herald/models/switch/star.h"
#include "herald/models/switch/statistics.h"

namespace herald::egs {

/// The switch. Each analyser finds a request, claims a qubit at both of its ends, and measures their photons until it
/// heralds a pair. Under SLQ it finds the request by querying flows, and under JSQ in a queue of its own.
class Hub final : public Node {
  public:
    /// Both arguments must outlive the node.
    Hub(const Star& star, Statistics& statistics);

    void start(Context& context) override;
    void handle_all(Context& context, EventList events) override;
    void handle(Context& context, const Event& event) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override {
        return text_of(context, event);
    }

    /// Adds the time from each analyser's last change of phase to the end of the run.
    void close(HubStatistics& counts) const;

  private:
    /// An analyser and its work.
    struct Analyser {
        Analyser(const hardware::BsmSpec& spec, std::uint32_t index) : bsm(spec), number(index) {}

        hardware::Bsm bsm;
        std::uint32_t number;
        Phase phase = Phase::idle;
        Time since;
        std::uint32_t awaited = 0;  ///< Answers, grants or photons.
        Start service;
        Attempt attempt;
        std::array<Photon, 2> photons{};
        std::vector<Candidate> sampled;
        std::deque<Submission> queue;  ///< With the request in service.
    };

    void receive(Context& context, Wake wake);
    void receive(Context& context, Submission submission);
    void receive(Context& context, Answer answer);
    void receive(Context& context, const Grant& grant);
    void receive(Context& context, Photon photon);

    void look_for_work(Context& context, Analyser& analyser);
    void claim(Context& context, Analyser& analyser, std::uint32_t flow);
    void serve(Context& context, Analyser& analyser);
    void finish(Context& context, Analyser& analyser);
    void back_off(Context& context, Analyser& analyser);
    void enter(Analyser& analyser, Phase phase, Time now);
    void add_phase(HubStatistics& counts, const Analyser& analyser, Time until) const;

    template <Message M>
    void tell(Context& context, NodeId node, const M& message) const {
        context.send(node, context.now() + star_.end_node(node).arm.report_delay, message);
    }

    const Star& star_;
    Statistics& statistics_;
    std::vector<Analyser> analysers_;
    std::vector<std::uint32_t> analyser_at_;  ///< By site, the analyser that its light is switched to.
    std::uint64_t services_ = 0;
};

}  // namespace herald::egs
