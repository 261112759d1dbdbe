#pragma once

#include <algorithm>

#include <gtest/gtest.h>

#include "herald/models/plugin/definition.h"
#include "herald/models/repeater/model.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"

/// Runs with protocols that are compiled into the test.
namespace herald::test::steered {

using protocol::Fate;
using protocol::Note;
using protocol::Pair;
using protocol::Protocol;
using protocol::Registry;
using protocol::Router;
using protocol::Side;
using namespace std::chrono_literals;

inline const std::string asap = "protocol=swap_asap";

/// What a plugin would declare, if this were the body of its `HERALD_PLUGIN`.
template <auto Declare>
std::vector<plugins::Definition> declared() {
    return plugins::definitions_of([](protocol::binary::Loader* loader) { return Registry::enter(loader, Declare); });
}

template <class P>
plugins::Definition defined() {
    return declared<[](Registry& registry) { registry.add<P>("mine"); }>().at(0);
}

inline Outcome run_with(const plugins::Definition& definition, const std::string& scenario, Overrides overrides = {},
                        const RunOptions& options = {}) {
    overrides.push_back(asap);
    const std::vector<Source> sources{{"test.json", scenario}};
    repeater::Network network =
        dynamic_cast<const repeater::RepeaterModel&>(*read_scenario(sources, overrides).model).network();
    network.protocol = std::make_shared<const plugins::Definition>(definition);
    repeater::RepeaterModel model(std::move(network));
    Outcome outcome;
    static_cast<RunResult&>(outcome) = simulate(model, options, *single_rank(), {});
    outcome.requests = model.requests();
    return outcome;
}

/// Swaps, discards and passes messages at random moments, at the ends too, and checks what it is told.
class Erratic : public Protocol {
    void on_pair(Router& router, Pair pair) override {
        held_.push_back(pair);
        act(router, pair);
    }
    void on_extended(Router& router, Pair pair) override {
        EXPECT_GT(router.span(pair), 1);
        act(router, pair);
    }
    void on_gone(Router& router, Pair pair, Fate fate) override {
        EXPECT_EQ(std::erase(held_, pair), 1);
        EXPECT_FALSE(router.holds(pair));
        EXPECT_TRUE(fate != Fate::complete || router.is_end());
    }
    void on_timer(Router& router, const Note& note) override { act(router, note.pair); }
    void on_message(Router& router, int /*from*/, const Note& note) override { act(router, note.pair); }

    void act(Router& router, Pair pair) {
        EXPECT_EQ(router.holds(pair), std::ranges::count(held_, pair) == 1);
        EXPECT_EQ(router.pairs(Side::initiator).size() + router.pairs(Side::responder).size(), held_.size());
        if (!router.holds(pair)) return;
        const std::vector<Pair> mates = router.pairs(opposite(router.side(pair)));
        const double draw = router.random();
        if (draw < 0.04) {
            router.discard(pair);
            std::erase(held_, pair);
        } else if (draw < 0.2) {
            router.send(router.partner(pair), {.pair = router.other_half(pair)});
            router.set_timer(draw < 0.1 ? 0us : 30us, {.pair = pair});
        } else if (!mates.empty()) {
            router.swap(pair, mates.back());
            std::erase(held_, pair);
            std::erase(held_, mates.back());
        }
    }

    std::vector<Pair> held_;
};

}  // namespace herald::test::steered
