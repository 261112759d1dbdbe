#include "herald/models/repeater/router.h"

#include "herald/kernel/prefetch.h"
#include "herald/models/repeater/describe.h"
#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/protocols/purification.h"
#include "herald/models/repeater/protocols/reservation.h"
#include "herald/models/repeater/protocols/swapping.h"
#include "herald/models/repeater/resources/expiry.h"
#include "herald/models/repeater/resources/flows.h"

namespace herald::repeater {

void Router::start(Context& context) { requests::start(state_, context, workload_); }

[[gnu::always_inline]] inline void Router::handle(Context& context, const Event& event) {
    RouterMessages::visit(context, event, [&](const auto& message) { receive(state_, context, message); });
}

void Router::handle_all(Context& context, EventList events) { context.run(*this, events); }

std::string Router::describe(const Context& context, const Event& event) const { return text_of(context, event); }

void Router::expect(EventList events) const {
    // Nearly every message starts with the slot that it is about, and a wrong guess does no harm.
    const auto size = static_cast<Slot>(state_.memories.size());
    for (const Event* event : events) __builtin_prefetch(state_.memories.data() + std::min(event->payload[0], size));
    for (const Lane& lane : std::span(state_.lanes).first(std::min<std::size_t>(state_.lanes.size(), 4))) {
        prefetch(lane.link);
    }
}

bool Router::is_idle() const {
    return state_.bookings.empty() &&
           std::ranges::all_of(state_.memories, [](const Memory& memory) { return memory.stage == Stage::unused; });
}

}  // namespace herald::repeater
