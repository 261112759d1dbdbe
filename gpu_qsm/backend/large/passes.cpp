#include "herald/gpu_qsm/backend/large/passes.h"

#include <algorithm>
#include <functional>
#include <span>

#include "herald/gpu_qsm/backend/large/bits.h"

namespace herald::qsm::large {
namespace {

constexpr std::uint32_t line_mask = line_size - 1;
/// The lines of one way of a first-level cache.
constexpr unsigned way_bits = 6;

using Gates = std::vector<const TileGate*>;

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

/// The bits on which any of these gates acts.
std::uint32_t bits_touched(const Gates& gates) {
    std::uint32_t bits = 0;
    for (const TileGate* gate : gates) bits |= gate->mask;
    return bits;
}

/// Chooses the next gates to run together, removes them from `waiting`, and returns them in order. It seeks as many as
/// it can that may run before all the rest and that, with the bits `given`, act on at most `limit` bits. If no gate
/// fits the limit, it takes the first one anyway.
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

/// For each subset of `bits`, in counting order, the `values` of its bits combined.
template <class Combine>
std::vector<std::uint32_t> over_subsets(std::span<const unsigned> bits, const IndexMap& values, Combine combine) {
    std::vector<std::uint32_t> result(std::size_t{1} << bits.size());
    for (std::size_t k = 0, half = 1; k < bits.size(); ++k, half *= 2) {
        for (std::size_t i = 0; i < half; ++i) result[half + i] = combine(result[i], values[bits[k]]);
    }
    return result;
}

/// Follows where each bit of a tile lies as exchanges move them.
class TileLayout {
  public:
    explicit TileLayout(std::uint32_t bits) : bits_(bits) {
        for (const unsigned bit : bits_in(bits)) {
            // Lines that lie a large power of two apart would evict each other, so such strides are padded.
            if (size_ >= line_size << way_bits) size_ += 3 * line_size;
            strides_[bit] = size_;
            size_ *= 2;
        }
    }

    [[nodiscard]] std::uint32_t size() const { return size_; }

    /// `live` has the bits whose entries still matter.
    [[nodiscard]] AddressMap address_map(std::uint32_t other_tiles, std::uint32_t live, const IndexMap& places) const {
        const std::vector<unsigned> bits = bits_in(bits_ & live & ~in_line_);
        const auto both = [&](std::span<const unsigned> some) {
            return AddressMap::Places{over_subsets(some, places, std::bit_xor()), offsets(some)};
        };
        const std::size_t inner = (bits.size() + 1) / 2;
        return {over_subsets(bits_in(other_tiles), places, std::bit_xor()), both(std::span(bits).subspan(inner)),
                both(std::span(bits).first(inner))};
    }

    /// Runs `gates`, before `later` ones.
    GateGroup run(const Gates& gates, const Gates& later, std::uint32_t live, unsigned part_bits) {
        const std::uint32_t needed = bits_touched(gates);
        std::vector<std::pair<unsigned, unsigned>> trades;
        std::uint32_t spare = bits_ & ~needed & ~in_line_;
        for (const unsigned bit : bits_in(needed & in_line_)) {
            const unsigned other = needed_last(spare, later, live);
            spare &= ~(1U << other);
            trades.emplace_back(bit, other);
        }
        GateGroup group = begin_group(bits_ & ~spare & ~in_line_, live, part_bits);
        for (const auto& [bit, other] : trades) group.sweeps.push_back(exchange(bit, other));
        for (const TileGate* gate : gates) {
            group.sweeps.push_back({gate, 0, offsets(bits_in(gate->mask)), offsets(bits_in(in_part_ & ~gate->mask))});
        }
        return group;
    }

    /// Makes the lines consist of these bits, in order.
    GateGroup restore(std::uint32_t line, std::uint32_t live, unsigned part_bits) {
        const std::uint32_t incoming = line & ~in_line_;
        GateGroup group = begin_group(incoming != 0 ? incoming : filled(0, bits_ & ~in_line_, 1), live, part_bits);
        for (const unsigned bit : bits_in(line)) {
            const std::uint32_t lane = 1U << rank_in(line, bit);
            if (strides_[bit] == lane) continue;
            if (strides_[bit] < line_size) group.sweeps.push_back(exchange(bit, bits_in(in_part_).front()));
            const auto there = std::ranges::find(strides_, lane) - strides_.begin();
            group.sweeps.push_back(exchange(static_cast<unsigned>(there), bit));
        }
        return group;
    }

  private:
    [[nodiscard]] std::vector<std::uint32_t> offsets(std::span<const unsigned> bits) const {
        return over_subsets(bits, strides_, std::plus());
    }

    /// The highest of the bits of `spare` that `later` gates leave alone for longest. A bit that no longer matters
    /// halves the work only while it is outside the line, so it is the last resort.
    static unsigned needed_last(std::uint32_t spare, const Gates& later, std::uint32_t live) {
        if ((spare & live) != 0) spare &= live;
        for (const TileGate* gate : later) {
            if ((spare & ~gate->mask) == 0) break;
            spare &= ~gate->mask;
        }
        return bits_in(spare).back();
    }

    GateGroup begin_group(std::uint32_t needed, std::uint32_t live, unsigned part_bits) {
        const std::uint32_t outside = bits_ & live & ~in_line_;
        in_part_ = filled(needed, outside, part_bits);
        return {offsets(bits_in(outside & ~in_part_)), {}};
    }

    /// Trades a bit of the line for another of the part.
    Sweep exchange(unsigned inner, unsigned outer) {
        Sweep sweep{nullptr, strides_[inner], {0, strides_[outer]}, offsets(bits_in(in_part_ & ~(1U << outer)))};
        std::swap(strides_[inner], strides_[outer]);
        in_line_ ^= 1U << inner | 1U << outer;
        in_part_ ^= 1U << inner | 1U << outer;
        return sweep;
    }

    std::uint32_t bits_;
    IndexMap strides_{};
    std::uint32_t size_ = 1;
    std::uint32_t in_line_ = line_mask;
    std::uint32_t in_part_ = 0;  ///< Of the latest group, without the line's.
};

IndexMap packing(std::uint32_t mask) {
    IndexMap places{};
    for (const unsigned bit : bits_in(mask)) places[bit] = 1U << rank_in(mask, bit);
    return places;
}

}  // namespace

std::vector<Pass> plan_passes(const InputVector& source, const std::vector<TileGate>& gates, OutputLayout wanted,
                              const Blocking& blocking) {
    const std::uint32_t all = source.size - 1;
    const std::uint32_t last_line = wanted.packed ? filled(0, wanted.mask, line_bits) : line_mask;
    const std::uint32_t given = filled(line_mask, all, blocking.run_bits) | last_line;
    Gates waiting;
    for (const TileGate& gate : gates) waiting.push_back(&gate);

    std::vector<Pass> passes;
    do {
        const std::uint32_t live_before = wanted.mask | bits_touched(waiting);
        Gates taken = take_gates(waiting, given, blocking.tile_bits);
        const std::uint32_t live_after = wanted.mask | bits_touched(waiting);
        unsigned widest = 1;
        for (const TileGate* gate : taken) widest = std::max(widest, bit_count(gate->mask));
        // A tile that its gates do not fill grows only to the size of a part, so that it may stay in the nearest cache.
        const unsigned least = std::min(blocking.tile_bits, blocking.group_bits + line_bits);
        std::uint32_t bits = filled(given | bits_touched(taken), live_before, least);
        bits = filled(bits, all, widest + line_bits);
        const unsigned part_bits = std::min(blocking.group_bits, bit_count(bits) - line_bits);

        TileLayout layout(bits);
        const std::uint32_t other_tiles = live_before & ~bits;
        const bool first = passes.empty();
        Pass& pass = passes.emplace_back();
        pass.tile_size = layout.size();
        pass.in = layout.address_map(other_tiles, live_before, first ? source.places : same_index());
        while (!taken.empty()) {
            const std::uint32_t live = live_after | bits_touched(taken);
            const Gates group = take_gates(taken, 0, part_bits);
            pass.groups.push_back(layout.run(group, taken, live, part_bits));
        }
        const bool last = waiting.empty();
        pass.groups.push_back(layout.restore(last ? last_line : line_mask, live_after, part_bits));
        pass.out =
            layout.address_map(other_tiles, live_after, last && wanted.packed ? packing(wanted.mask) : same_index());
    } while (!waiting.empty());
    return passes;
}

}  // namespace herald::qsm::large
