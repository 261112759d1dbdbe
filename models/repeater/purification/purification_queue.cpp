#include "herald/models/repeater/purification/purification_queue.h"

#include <algorithm>

namespace herald::repeater {

std::optional<PurifySlots> PurificationQueue::take(const PurificationPlan& plan, Grade grade) {
    Stock waiting{};
    Stock running{};
    for (const Entry& entry : entries_) {
        if (entry.grade == grade) ++(entry.running ? running : waiting)[entry.source];
    }
    const std::uint8_t number = plan.last_step() == 0 ? 0 : plan.next_step(waiting, running);
    const PurificationPlan::Step& step = plan.steps()[number];
    for (std::size_t k = 0; k < step.pairs(); ++k) {
        if (waiting[step.source(k)]-- == 0) return std::nullopt;
    }

    PurifySlots taken{{}, static_cast<std::uint8_t>(step.pairs()), number};
    for (std::size_t k = step.pairs(); k-- > 0;) {
        const auto oldest = std::ranges::find_if(entries_, [&](const Entry& entry) {
            return entry.grade == grade && entry.source == step.source(k) && !entry.running;
        });
        taken.slots[k] = oldest->slot;
        entries_.erase(oldest);
    }
    if (number != plan.last_step()) entries_.push_back({grade, taken.kept(), number, true});
    return taken;
}

}  // namespace herald::repeater
