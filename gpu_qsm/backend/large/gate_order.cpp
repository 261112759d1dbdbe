#include "herald/gpu_qsm/backend/large/gate_order.h"

#include <algorithm>
#include <span>

#include "herald/gpu_qsm/backend/large/bits.h"

namespace herald::qsm::large {
namespace {

/// No gate is looked at beyond this many, which bounds the time that each choice takes.
constexpr std::size_t look_ahead = 1024;

/// Calls `runs(k)` for each gate that can run within `bits`, and `next(k)` for each that only lacks some of its own.
template <class Runs, class Next>
void walk(std::span<const TileGate* const> gates, std::uint32_t bits, Runs runs, Next next) {
    std::uint32_t held = 0;
    for (std::size_t k = 0; k < gates.size(); ++k) {
        const TileGate& gate = *gates[k];
        const bool ready = (gate.conflict_mask & held) == 0;
        if (ready && (gate.mask & ~bits) == 0) {
            runs(k);
            continue;
        }
        if (ready) next(k);
        held |= gate.conflict_mask;
    }
}

std::size_t count_within(std::span<const TileGate* const> gates, std::uint32_t bits) {
    std::size_t count = 0;
    walk(
        gates, bits, [&](std::size_t) { ++count; }, [](std::size_t) {});
    return count;
}

/// Grows `bits` by the gate that lets most others run for each bit that it adds, for as long as one fits.
std::uint32_t grown(std::span<const TileGate* const> gates, std::uint32_t bits, unsigned limit) {
    while (bit_count(bits) < limit) {
        const std::size_t before = count_within(gates, bits);
        std::uint32_t best = bits;
        double best_gain = 0;
        const auto consider = [&](std::size_t k) {
            const std::uint32_t wider = bits | gates[k]->mask;
            if (bit_count(wider) > limit) return;
            const double gain = static_cast<double>(count_within(gates, wider) - before) / bit_count(wider & ~bits);
            if (gain <= best_gain) return;
            best = wider;
            best_gain = gain;
        };
        walk(
            gates, bits, [](std::size_t) {}, consider);
        if (best == bits) break;
        bits = best;
    }
    return bits;
}

}  // namespace

std::uint32_t bits_touched(const Gates& gates) {
    std::uint32_t bits = 0;
    for (const TileGate* gate : gates) bits |= gate->mask;
    return bits;
}

Gates take_gates(Gates& waiting, std::uint32_t given, unsigned limit) {
    Gates taken;
    if (bit_count(given | bits_touched(waiting)) <= limit) {
        taken.swap(waiting);
        return taken;
    }
    const auto near = std::span(waiting).first(std::min(waiting.size(), look_ahead));
    std::uint32_t bits = grown(near, given, limit);
    if (!near.empty() && count_within(near, bits) == 0) bits |= near[0]->mask;
    const auto take = [&](std::size_t k) {
        taken.push_back(near[k]);
        near[k] = nullptr;
    };
    walk(near, bits, take, [](std::size_t) {});
    std::erase(waiting, nullptr);
    return taken;
}

}  // namespace herald::qsm::large
