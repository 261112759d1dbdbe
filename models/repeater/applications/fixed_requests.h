#pragma once

#include "herald/models/repeater/applications/application.h"

namespace herald::repeater {

/// Makes the scenario's `requests`, each at its `request_time`.
class FixedRequests final : public Application {
  public:
    struct Submit {
        static constexpr std::uint8_t kind = 100;
        std::uint32_t request;  ///< The index in `Network::requests`.

        friend std::string text_of(const Submit& m) { return fmt::format("submit request={}", m.request); }
    };
    using Messages = MessageSet<Submit>;
    using Application::Application;

    void start(Context& context) override {
        memories_.environment().shared<ByInitiator>().for_each(context.self(), [&](std::uint32_t index) {
            context.schedule(memories_.network().requests[index].request_time, Submit{index});
        });
    }

    void receive(Context& context, Submit due) {
        submit(context, due.request, memories_.network().requests[due.request]);
    }

  private:
    struct ByInitiator : EntriesByRouter {
        explicit ByInitiator(const Network& network) : EntriesByRouter(list(network)) {}

        static Entries list(const Network& network) {
            Entries entries;
            for (std::uint32_t index = 0; index < network.requests.size(); ++index) {
                entries.emplace_back(network.requests[index].initiator, index);
            }
            return entries;
        }
    };
};

}  // namespace herald::repeater
