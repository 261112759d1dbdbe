#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace herald::qsm {

/// The bits that `qubits` have in the index of a matrix on `all`, with `width` bits for each qubit.
inline std::vector<unsigned> bits_within(const std::vector<unsigned>& qubits, const std::vector<unsigned>& all,
                                         unsigned width) {
    std::vector<unsigned> bits;
    for (const unsigned qubit : qubits) {
        const auto place = static_cast<unsigned>(std::ranges::find(all, qubit) - all.begin());
        for (unsigned bit = 0; bit < width; ++bit) bits.push_back(place * width + bit);
    }
    return bits;
}

/// Returns `blocks`, with two gates multiplied together wherever one acts on all the `qubits` of the other and nothing
/// comes between them. `merge(later, earlier, qubits)` must give the product, or nothing if that would make more work.
template <class Block, class Merge>
std::vector<Block> fused(std::vector<Block> blocks, Merge merge) {
    const auto within = [](const Block& part, const Block& whole) {
        return std::ranges::all_of(part.qubits,
                                   [&](unsigned qubit) { return std::ranges::count(whole.qubits, qubit); });
    };
    std::vector<std::optional<Block>> placed;
    std::map<unsigned, std::vector<std::size_t>> history;  // By qubit, the places of its gates.

    const auto absorb_last_on = [&](unsigned qubit, Block& block) {
        if (history[qubit].empty()) return false;
        const std::size_t place = history[qubit].back();
        const Block& last = *placed[place];
        const auto is_last = [&](unsigned other) { return history[other].back() == place; };
        if (!within(last, block) || !std::ranges::all_of(last.qubits, is_last)) return false;
        std::optional<Block> product = merge(block, last, block.qubits);
        if (!product) return false;
        for (const unsigned other : last.qubits) history[other].pop_back();
        placed[place].reset();
        block = std::move(*product);
        return true;
    };

    for (Block& block : blocks) {
        for (std::size_t k = 0; k < block.qubits.size();) k = absorb_last_on(block.qubits[k], block) ? 0 : k + 1;
        if (const auto& earlier = history[block.qubits[0]]; block.qubits.size() == 1 && !earlier.empty()) {
            Block& last = *placed[earlier.back()];
            if (auto product = last.qubits.size() > 1 ? merge(block, last, last.qubits) : std::nullopt) {
                last = std::move(*product);
                continue;
            }
        }
        for (const unsigned qubit : block.qubits) history[qubit].push_back(placed.size());
        placed.emplace_back(std::move(block));
    }

    std::vector<Block> result;
    for (std::optional<Block>& block : placed) {
        if (block) result.push_back(std::move(*block));
    }
    return result;
}

}  // namespace herald::qsm
