#include "herald/models/repeater/describe.h"

#include <fmt/core.h>

namespace herald::repeater {
namespace {

using fmt::format;

/// The first step is not named, as most protocols have no other.
std::string text(const PurifyEnds& ends) {
    const PurifySlots slots = ends.slots();
    std::string line = format("keep={} measure={}", slots.kept(), slots.slots[1]);
    for (std::size_t k = 2; k < slots.count; ++k) line += format(",{}", slots.slots[k]);
    return slots.step == 0 ? line : format("{} stage={}", line, slots.step + 1);
}

std::string text(const Ask& m) { return format("ask for={}", m.asker); }
std::string text(const NoMemory& m) { return format("no-memory memory={}", m.slot); }
std::string text(const Offer& m) {
    return format("{} memory={} with={}", m.proposes != 0 ? "offer-and-propose" : "offer", m.slot, m.offered);
}
std::string text(const Propose& m) { return format("propose memory={}", m.slot); }
std::string text(const Accept& m) { return format("accept memory={} arrival={}", m.slot, Time(m.arrival).ps); }
std::string text(const Report& m) { return hardware::text_of(m); }

std::string text(const SwapAsk& m) { return format("swap-ask memory={}", m.slot); }
std::string text(const SwapAnswer& m) {
    return format("{} memory={}", m.ready != 0 ? "swap-ready" : "swap-refusal", m.slot);
}
std::string text(const SwapOutcome& m) {
    if (!m.succeeded) return format("swap-failure memory={}", m.yours.slot);
    return format("swap-outcome memory={} bits={:02b} estimate={:.6f}", m.yours.slot, m.outcome.bits(),
                  m.estimate.fidelity());
}

std::string text(const Extension& m) {
    return format("swap-news memory={} partner={} links={} bits={:02b}", m.yours.slot, m.stretch.far.position,
                  m.stretch.links, m.stretch.correction ^ m.outcome.bits());
}
std::string text(const Break& m) { return format("pair-broken memory={}", m.yours.slot); }
std::string text(const Completion& m) {
    return format("{} memory={} estimate={:.6f}", m.taken ? "pair-taken" : "pair-kept", m.yours.slot,
                  m.whole.estimate.fidelity());
}
std::string text(const ProtocolNote& m) {
    return format("protocol-note request={} kind={}", m.request, static_cast<std::int64_t>(m.note[0]));
}

std::string text(const PurifyAsk& m) { return format("purify-ask {}", text(m.yours)); }
std::string text(const PurifyRefusal& m) { return format("purify-refusal {}", text(m.yours)); }
std::string text(const PurifyAnswer& m) {
    const std::size_t bits = m.yours.size() - 1;
    return format("purify-answer {} {}={:0{}b}", text(m.yours), bits == 1 ? "bit" : "bits", m.outcome.bits(), bits);
}
std::string text(const PurifyVerdict& m) {
    if (m.outcome.bits() != m.other_outcome) return format("purify-failure {}", text(m.yours));
    return format("purify-success {} estimate={:.6f}", text(m.yours), m.estimate.fidelity());
}

std::string text(const Expiry& m) { return format("expiry-timer memory={}", m.slot); }

std::string text(const Reserve& m) {
    return format("reserve request={} position={} memories={}", m.id, m.position, m.request.memories);
}
std::string text(const Approve& m) { return format("approve flow={}", m.flow); }
std::string text(const Refuse& m) { return format("refuse flow={}", m.flow); }
std::string text(const Open& m) { return format("open flow={}", m.flow); }
std::string text(const Close& m) { return format("close flow={}", m.flow); }

std::string text(const Submit& m) { return format("submit request={}", m.request); }
std::string text(const Draw& m) { return format("draw-request application={}", m.source); }
std::string text(const Retry& m) { return format("retry-request application={}", m.source); }

}  // namespace

std::string text_of(const Context& context, const Event& event) {
    std::string line;
    RouterMessages::visit(context, event, [&](const auto& message) { line = text(message); });
    return line;
}

}  // namespace herald::repeater
