// A plugin that makes every call of the released protocol header, and lets each answer affect the results.

#include <herald/protocol.h>

namespace {

using namespace herald::protocol;
using namespace std::chrono_literals;

constexpr Parameter<Time> patience{.name = "patience", .default_value = 2ms, .low = 1us, .high = 1s};
constexpr Parameter<double> waste{.name = "waste", .default_value = 0.1, .low = 0, .high = 1};
constexpr Parameter<int> spare{.name = "spare", .default_value = 1, .low = 0, .high = 100};

enum Kind : std::int64_t { question, answer, deadline, tick };

/// Swaps a pair only after its partner has confirmed it, and discards pairs at random, when old and when poor.
class Handshake : public Protocol {
    void on_start(Router& router) override {
        if (!router.is_end()) router.set_timer(router.delay_to(0) + router.delay_to(router.links()), {.kind = tick});
    }

    void on_pair(Router& router, Pair pair) override {
        if (router.is_end()) return;
        if (router.random() < router.get(waste)) return router.discard(pair);
        ask(router, pair);
        const Time left = router.expiry(pair).value_or(router.end_time()) - router.now();
        router.set_timer(left < router.get(patience) ? left / 2 : router.get(patience),
                         {.kind = deadline, .pair = pair});
    }

    void on_extended(Router& router, Pair pair) override {
        if (router.is_end()) return;
        if (router.fidelity(pair) < router.target_fidelity() + 0.05 * router.span(pair)) return router.discard(pair);
        ask(router, pair);
    }

    void on_gone(Router& /*router*/, Pair /*pair*/, Fate fate) override { losses_ += fate == Fate::expired ? 2 : 1; }

    void on_message(Router& router, int from, const Note& note) override {
        if (!router.holds(note.pair)) return;
        if (note.kind == question) {
            router.send(from, {.kind = answer,
                               .pair = router.other_half(note.pair),
                               .time = router.age(note.pair),
                               .values = {0, 0, 0, router.random()}});
        } else if (!router.is_end() && (note.values[3] < 0.8 || note.time > 1ms)) {
            const auto mate = router.oldest(opposite(router.side(note.pair)));
            if (mate && !router.swap(note.pair, *mate)) ++losses_;
        }
    }

    void on_timer(Router& router, const Note& note) override {
        if (note.kind == deadline) {
            if (router.holds(note.pair)) router.discard(note.pair);
            return;
        }
        const auto pairs = router.pairs(router.position() % 2 == 0 ? Side::initiator : Side::responder);
        const bool crowded = static_cast<int>(pairs.size()) + router.get(spare) >= router.memories();
        if (crowded && !pairs.empty() && router.held_for(pairs.back()) > 100us) router.discard(pairs.back());
        router.set_timer(1ms + losses_ % 7 * 100us, {.kind = tick});
    }

    static void ask(Router& router, Pair pair) {
        router.send(router.partner(pair), {.kind = question, .pair = router.other_half(pair)});
    }

    int losses_ = 0;
};

}  // namespace

HERALD_PLUGIN(registry) { registry.add<Handshake>("handshake", patience, waste, spare); }
