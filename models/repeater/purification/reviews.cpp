#include <algorithm>
#include <numeric>

#include "herald/models/repeater/purification/prospects.h"
#include "herald/models/repeater/purification/purifier.h"

// How the purifier gives up waiting pairs.
namespace herald::repeater {
namespace {

/// A pair is reviewed when its two halves together can expect this many errors, and then whenever its age has doubled.
constexpr double errors_before_review = 1.0 / 32;

double error_rate(const RouterSpec& router) {
    return std::accumulate(router.memory.error_rates.begin(), router.memory.error_rates.end(), 0.0);
}

/// Returns the time from which both ends have the pair as it is now.
Time known_since(const Pair& pair) { return std::max(pair.estimated_to, pair.partner_estimated_to); }

}  // namespace

bool Purifier::is_hopeless(Slot slot, Time time) const {
    const Pair& pair = memories_.pair(slot);
    const Request& request = memories_.reservation_at(slot).request;
    if (memories_[slot].owner() == Owner::link || pair.estimate.meets(request.fidelity)) return false;
    // Both ends take the halves in the same order, so that they round alike.
    std::array routers{&memories_.spec(), &memories_.network().router(memories_.partner(slot).node)};
    std::array counted{pair.estimated_to, pair.partner_estimated_to};
    if (asks(slot)) {
        std::swap(routers[0], routers[1]);
        std::swap(counted[0], counted[1]);
    }
    Estimate estimate = pair.estimate;
    for (std::size_t k = 0; k < 2; ++k)
        memories_.environment().estimator.wait(estimate, *routers[k], time - counted[k]);
    return !may_reach_target(memories_.network(), request, estimate.weights, pair.rounds, *routers[0], *routers[1]);
}

/// Returns when the review that follows the one at `time` is due, or `never` if the pair will be gone by then.
Time Purifier::review_after(Slot slot, Time time) const {
    const double rate =
        error_rate(memories_.spec()) + error_rate(memories_.network().router(memories_.partner(slot).node));
    // Where messages may be late, the two ends could not be sure to see a later review alike.
    if (memories_.network().formalism != qsm::Formalism::bell_diagonal || rate == 0 ||
        memories_.group_at(slot).slack > Time{0})
        return never;
    const double first_wait =
        std::clamp(errors_before_review / rate * 1e12, 1.0, static_cast<double>(longest_delay.ps));
    const Time wait = std::max(time - known_since(memories_.pair(slot)), Time{static_cast<std::int64_t>(first_wait)});
    return wait < std::min(memories_[slot].deadline, memories_.group_at(slot).end) - time ? time + wait : never;
}

/// Takes a pair whose estimate is new, and returns whether it is still there. Where estimates do not decay and only
/// equal pairs match, all pairs of one history have the same prospects, so giving one up would gain nothing.
bool Purifier::start_reviews(Context& context, Slot slot) {
    const Network& network = memories_.network();
    const bool estimates_decay =
        network.formalism == qsm::Formalism::bell_diagonal && memories_.reservation_at(slot).decoheres;
    if (!estimates_decay && network.pairing == Pairing::equal) return true;
    const Pair& pair = memories_.pair(slot);
    entry_at(reviews_, slot) = {pair.qubit, memories_[slot].deadline};
    if (!is_hopeless(slot, known_since(pair))) return review(context, slot, review_after(slot, known_since(pair)));
    drop(context, slot, AttemptEnd::below_target);
    return false;
}

/// Holds the reviews from `time` up to now, schedules the next, and returns whether the pair is still there. A pair
/// that fails one expires a picosecond later, so that the order of that instant's events makes no difference.
bool Purifier::review(Context& context, Slot slot, Time time) {
    for (; time <= context.now(); time = review_after(slot, time)) {
        if (!is_hopeless(slot, time)) continue;
        if (time < context.now()) {
            drop(context, slot, AttemptEnd::below_target);
            return false;
        }
        memories_[slot].deadline = time + picosecond;
        memories_.watch(context, slot);
        return true;
    }
    reviews_[slot].next = time;
    if (time != never) context.schedule(time, PurifyReview{memories_.handle(slot)});
    return true;
}

void Purifier::receive(Context& context, PurifyReview timer) {
    const Slot slot = timer.memory.slot();
    if (is_waiting(slot) && is_under_review(slot) && reviews_[slot].next == context.now()) {
        review(context, slot, context.now());
    }
}

/// If all the memories of the slot's group wait for a step, returns the time by which one would have begun if it could.
/// Otherwise returns `never`.
Time Purifier::deadlocked_at(Slot slot) const {
    Time latest;
    for (const Slot each : memories_.group_at(slot).slots) {
        const Stage stage = memories_[each].stage;
        if ((stage != held && stage != purify_stage::waiting) || !is_under_review(each)) return never;
        // A refusal may be on its way when the pair is first known, and the next request to purify follows that.
        const Partner& partner = memories_.partner(each);
        latest = std::max(latest, known_since(memories_.pair(each)) + partner.delay_to + partner.delay_from);
    }
    return latest + picosecond + memories_.group_at(slot).slack;
}

void Purifier::watch_for_deadlock(Context& context, Slot slot) {
    const Time due = std::max(deadlocked_at(slot), context.now() + picosecond);
    if (due < memories_.group_at(slot).end) context.schedule(due, PurifyDeadlockCheck{memories_.handle(slot)});
}

void Purifier::receive(Context& context, PurifyDeadlockCheck timer) {
    if (deadlocked_at(timer.memory.slot()) > context.now()) return;
    const Slot oldest = std::ranges::min(memories_.group_at(timer.memory.slot()).slots, {},
                                         [&](Slot slot) { return known_since(memories_.pair(slot)); });
    memories_.tell_partner(context, oldest, PurifyCancel{memories_.far_end(oldest)});
    drop(context, oldest, AttemptEnd::below_target);
}

void Purifier::receive(Context& context, const PurifyCancel& cancel) {
    const Slot slot = cancel.yours.slot();
    if (is_waiting(slot) && memories_.pair(slot).qubit == cancel.yours.qubit)
        drop(context, slot, AttemptEnd::below_target);
}

}  // namespace herald::repeater
