#pragma once

#include <deque>

#include "herald/models/switch/books.h"
#include "herald/models/switch/messages.h"
#include "herald/models/switch/star.h"

namespace herald::egs {

/// The switch. Each analyser finds a request, claims a qubit at both of its ends, and measures their photons until it
/// heralds a pair. Under SLQ it finds the request by querying flows, and under JSQ in a queue of its own.
class Hub final : public Node {
  public:
    Hub(const Star& star, Books& books);

    void start(Context& context) override;
    void handle_all(Context& context, EventList events) override;
    void handle(Context& context, const Event& event) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override {
        return hub_message_text(context, event);
    }

    /// Adds the time from each analyser's last change of phase to the end of the run.
    void close(HubBook& book) const;

  private:
    /// An analyser and its work.
    struct Post {
        Post(const repeater::LinkSpec& hardware, std::uint32_t index) : analyser(hardware), number(index) {}

        repeater::Analyser analyser;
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

    void look_for_work(Context& context, Post& post);
    void claim(Context& context, Post& post, std::uint32_t flow);
    void serve(Context& context, Post& post);
    void finish(Context& context, Post& post);
    void back_off(Context& context, Post& post);
    void enter(Post& post, Phase phase, Time now);
    void add_phase(HubBook& book, const Post& post, Time until) const;

    template <Message M>
    void tell(Context& context, NodeId node, const M& message) const {
        context.send(node, context.now() + star_.spoke(node).arm.report_delay, message);
    }

    const Star& star_;
    Books& books_;
    std::vector<Post> posts_;
    std::vector<std::uint32_t> post_at_;  ///< By site, the analyser that its light is switched to.
    std::uint64_t services_ = 0;
};

}  // namespace herald::egs
