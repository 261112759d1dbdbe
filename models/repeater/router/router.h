#pragma once

#include "herald/kernel/node.h"
#include "herald/kernel/prefetch.h"
#include "herald/models/repeater/applications/application.h"

namespace herald::repeater {

template <class... Parts>
struct PartList {};

/// A router, as its model sees it.
class RouterNode : public Node {
  public:
    /// Returns whether no memory is set aside or in use.
    [[nodiscard]] virtual bool is_idle() const = 0;

    /// Called after the last event. Records the counts of the reservations that are still open.
    virtual void finish() = 0;
};

template <class LinkSchemes, class SwapPolicies, class Applications>
class Router;

/// A quantum router: one instance of each part, around a memory manager. It passes each message to the part that has
/// declared it, without a virtual call.
template <class... Links, class... Policies, class... Apps>
class alignas(cache_line) Router<PartList<Links...>, PartList<Policies...>, PartList<Apps...>> final : public RouterNode
    ,
                                                                                                       PartDirectory {
  public:
    Router(Environment& environment, NodeId id) : Router(environment, id, std::index_sequence_for<Apps...>()) {}

    void start(Context& context) override { (std::get<Apps>(applications_).start(context), ...); }

    [[gnu::always_inline]] void handle(Context& context, const Event& event) override {
        (std::get<Links>(links_).before(context, event), ...);
        Messages::visit(
            context, event, [&](const auto& message) __attribute__((always_inline)) {
                receiver_of(message).receive(context, message);
            });
    }

    void handle_all(Context& context, EventList events) override {
        (std::get<Links>(links_).prefetch_further(events.size()), ...);
        (std::get<Policies>(policies_).prefetch_further(events.size()), ...);
        memories_.prefetch_further(events.size());
        context.run(*this, events);
    }

    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override {
        std::string line;
        Messages::visit(context, event, [&](const auto& message) { line = text_of(message); });
        return line;
    }

    void expect(const Context& context, EventList events) const override {
        memories_.prefetch(context, events);
        (std::get<Links>(links_).prefetch(events.size()), ...);
        prefetch(policies_);
    }

    [[nodiscard]] bool is_idle() const override { return memories_.is_idle(); }
    void finish() override { routing_.finish(); }

  private:
    using Messages = MessageUnion<typename Links::Messages..., typename Policies::Messages..., Purifier::Messages,
                                  MemoryManager::Messages, Routing::Messages, typename Apps::Messages...>;

    template <std::size_t... Numbers>
    Router(Environment& environment, NodeId id, std::index_sequence<Numbers...> /*applications*/)
        : links_(Links(memories_)...),
          memories_(environment, id),
          policies_(Policies(memories_, purifier_)...),
          purifier_(memories_),
          routing_(memories_, *this),
          applications_(Apps(memories_, routing_, Numbers)...) {}

    template <Message M, std::size_t Index = 0>
    [[gnu::always_inline]] auto& receiver_of(const M& message) {
        auto& part = std::get<Index>(std::tie(std::get<Links>(links_)..., std::get<Policies>(policies_)..., purifier_,
                                              memories_, routing_, std::get<Apps>(applications_)...));
        if constexpr (std::remove_reference_t<decltype(part)>::Messages::template has<M>) {
            return part;
        } else {
            return receiver_of<M, Index + 1>(message);
        }
    }

    LinkScheme& link_scheme(const LinkSpec& link) override {
        LinkScheme* chosen = nullptr;
        ((chosen = Links::serves(link) ? &std::get<Links>(links_) : chosen), ...);
        return *chosen;
    }

    SwapPolicy& swap_policy() override {
        SwapPolicy* chosen = nullptr;
        ((chosen = Policies::serves(memories_.network()) ? &std::get<Policies>(policies_) : chosen), ...);
        return *chosen;
    }

    Requester& application(std::uint32_t number) override {
        return *std::array<Requester*, sizeof...(Apps)>{&std::get<Apps>(applications_)...}.at(number);
    }

    // The kernel prefetches a node's first lines, so what an attempt needs comes first. A link scheme is therefore made
    // before the memory manager, and its constructor may do no more than keep the reference.
    std::tuple<Links...> links_;
    MemoryManager memories_;
    std::tuple<Policies...> policies_;
    Purifier purifier_;
    Routing routing_;
    std::tuple<Apps...> applications_;
};

}  // namespace herald::repeater
