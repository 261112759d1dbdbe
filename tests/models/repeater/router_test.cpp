#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "herald/models/repeater/model.h"
#include "herald/models/repeater/router/parts.h"
#include "herald/tests/harness/runs.h"

// A link scheme and an application that the product does not have, to show that each needs one place in a list.
namespace herald::repeater {
namespace {

constexpr Time test_period{1'000'000'000};

/// Gives a request with one memory a pair at each multiple of the period. Both ends must be free by then.
class PeriodicLink final : public LinkScheme {
  public:
    struct Success {
        static constexpr std::uint8_t kind = 40;
        MemoryHandle memory;

        friend std::string text_of(const Success& /*m*/) { return "periodic-success"; }
    };
    using Messages = MessageSet<Success>;

    explicit PeriodicLink(MemoryManager& memories) : memories_(memories) {}

    static bool serves(const LinkSpec& link) { return link.fidelity == 0.9; }

    void attach(std::uint32_t group, std::uint32_t link, NodeId /*self*/, std::uint32_t /*peer_group*/) override {
        entry_at(links_, group) = link;
    }

    void attempt(Context& context, Slot slot) override {
        memories_[slot].stage = stage_without_qubit(Owner::link, 0);
        const Time due{(context.now().ps / test_period.ps + 1) * test_period.ps};
        if (due < memories_.group_at(slot).end) context.schedule(due, Success{memories_.handle(slot)});
    }

    void receive(Context& context, Success success) {
        const Slot slot = success.memory.slot();
        const std::uint32_t link = links_[memories_[slot].group];
        const CircuitSet& circuits = memories_.environment().circuits;
        const int arm = memories_.network().links[link].arms[0].router == context.self() ? 0 : 1;
        const NodeId peer = memories_.partner(slot).node;
        // A router in the middle of a path has memory 0 towards the initiator, and memory 1 towards the responder.
        const Slot peer_slot = peer < context.self() && peer != NodeId{0} ? 1 : 0;
        const std::uint64_t round = context.now().ps / test_period.ps;
        const Pair& pair = memories_.pair(slot) = {circuits.names().of_link(link)[arm].name(slot, round),
                                                   circuits.names().of_link(link)[1 - arm].name(peer_slot, round),
                                                   {werner(0.9)},
                                                   context.now(),
                                                   context.now(),
                                                   context.now()};
        memories_[slot].peer = {peer_slot, 0};
        const bool first = context.self() < peer;
        if (first)
            memories_.environment().qsm.set(stamp(context), circuits.link(link).genuine,
                                            {pair.qubit, pair.partner_qubit});
        memories_.add_pair(context, slot, first ? Turn::first : Turn::second);
    }

  private:
    MemoryManager& memories_;
    std::vector<std::uint32_t> links_;
};

/// Router 0 asks router 1 for pairs from 2 s to 2.1 s, and both keep each half in its memory for 2.5 periods.
class Keeper final : public Application {
  public:
    static constexpr RequestId id = 1000;

    struct Begin {
        static constexpr std::uint8_t kind = 120;
        friend std::string text_of(const Begin& /*m*/) { return "begin"; }
    };
    struct Done {
        static constexpr std::uint8_t kind = 121;
        MemoryHandle memory;

        friend std::string text_of(const Done& /*m*/) { return "done"; }
    };
    using Messages = MessageSet<Begin, Done>;
    using Application::Application;

    void start(Context& context) override {
        if (context.self() == NodeId{0}) context.schedule(Time{1}, Begin{});
    }

    void receive(Context& context, Begin /*begin*/) {
        submit(context, id,
               {NodeId{0}, NodeId{1}, context.now(), Time{2000 * test_period.ps}, Time{2100 * test_period.ps}, 1, 0});
    }

    void receive_half(Context& context, Slot slot) override {
        statistics_.requests[id].responder_halves += memories_.reservation_at(slot).is_responder() ? 1 : 0;
        context.schedule(context.now() + Time{test_period.ps * 5 / 2}, Done{memories_.handle(slot)});
    }

    /// Each end discards its own qubit, so this only counts.
    void confirm(Context& /*context*/, const Reservation& /*reservation*/, const std::array<qsm::Qubit, 2>& /*qubits*/,
                 const Estimate& estimate) override {
        statistics_.requests[id].confirmed.estimated.add(estimate.fidelity());
        statistics_.requests[id].confirmed.true_fidelity.add(0);
    }

    void receive(Context& context, Done done) {
        if (memories_.is_stale(done.memory)) return;
        EXPECT_EQ(memories_[done.memory.slot()].owner(), Owner::application);
        memories_.drop(context, done.memory.slot(), AttemptEnd::delivered);
    }
};

template <class Apps>
test::Outcome run_with_parts(unsigned routers, test::Overrides overrides, const RunOptions& options = {}) {
    overrides.insert(overrides.end(),
                     {"formalism=bell_diagonal", "defaults.MemoryArray.fidelity=0.9", "requests.0.memo_size=1"});
    const std::shared_ptr<Model> read = test::read_model(test::ideal_chain(routers), overrides);
    const auto make = [](Environment& environment, NodeId id) -> std::unique_ptr<RouterNode> {
        return std::make_unique<Router<PartList<NegotiatedLink, PeriodicLink>, SwapPolicies, Apps>>(environment, id);
    };
    return test::run(std::make_shared<RepeaterModel>(dynamic_cast<RepeaterModel&>(*read).network(), make), options,
                     true);
}

TEST(RouterParts, AnotherLinkSchemeWorksUnderASwapPolicy) {
    const test::Outcome outcome = run_with_parts<PartList<FixedRequests>>(3, {"protocol=swap_asap"});
    EXPECT_EQ(outcome.requests.at(0).delivered, 99);
    const double w = (4 * 0.9 - 1) / 3;
    EXPECT_NEAR(outcome.requests.at(0).true_fidelity.value(), (1 + 3 * w * w) / 4, 1e-9);
    EXPECT_THAT(outcome.trace, testing::HasSubstr("periodic-success"));
}

TEST(RouterParts, AnotherApplicationOwnsItsPairsUntilItFreesThem) {
    const test::Outcome outcome = run_with_parts<PartList<FixedRequests, Keeper>>(2, {});
    EXPECT_EQ(outcome.requests.at(0).delivered, 99);
    // Its pairs come at 1, 4, ..., 97 periods. The run would have failed had a qubit or a memory been left over.
    EXPECT_EQ(outcome.requests.at(1).delivered, 33);
}

TEST(MemoryHandle, IsStaleOnceItsMemoryHasBeenFreed) {
    const std::shared_ptr<Model> model = test::read_model(test::ideal_chain(2));
    const Network& network = dynamic_cast<RepeaterModel&>(*model).network();
    const CircuitSet circuits(network);
    qsm::LocalQsm states(circuits.catalog(), network.formalism, {}, qsm::Offload::shared);
    Environment environment(network, circuits, states);
    MemoryManager memories(environment, NodeId{0});
    ASSERT_TRUE(memories.reserve({.request = network.requests[0], .links = 1}));

    const MemoryHandle handle = memories.handle(7);
    EXPECT_EQ(handle.slot(), 7);
    for (int attempt = 0; attempt < 255; ++attempt) {
        EXPECT_EQ(memories.is_stale(handle), attempt > 0);
        MemoryManager::reset(memories[7]);
    }
    EXPECT_FALSE(memories.is_stale(memories.handle(7)));
}

}  // namespace
}  // namespace herald::repeater
