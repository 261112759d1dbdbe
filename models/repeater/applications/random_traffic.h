#pragma once

#include "herald/models/repeater/applications/application.h"

namespace herald::repeater {

/// The application `random_requests`: a router keeps asking a random other for pairs. It draws a new request when the
/// last has ended, and tries a refused one again, with new times and a new size.
///
/// In its messages, `source` is an index in `Network::random_requests`.
class RandomTraffic final : public Application {
  public:
    struct Draw {
        static constexpr std::uint8_t kind = 101;
        std::uint32_t source;

        friend std::string text_of(const Draw& m) { return fmt::format("draw-request application={}", m.source); }
    };

    struct Retry {
        static constexpr std::uint8_t kind = 102;
        std::uint32_t source = 0;
        NodeId responder{};
        double fidelity = 0;

        friend std::string text_of(const Retry& m) { return fmt::format("retry-request application={}", m.source); }
    };

    using Messages = MessageSet<Draw, Retry>;
    using Application::Application;

    void start(Context& context) override;
    void answered(Context& context, RequestId id, std::uint32_t source, RequestAnswer answer) override;
    void receive(Context& context, Draw draw);
    void receive(Context& context, const Retry& retry);

  private:
    std::uint64_t requests_made_ = 0;
};

}  // namespace herald::repeater
