#include <bit>
#include <utility>

#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {
namespace {

/// Undoes a spread by Gaussian elimination. The indices that it never reaches get places beyond all that it does.
IndexMap inverse_of(const SpreadStep& step) {
    IndexMap leading{};  // By highest bit, an index whose place is known.
    IndexMap leading_places{};
    const auto reduced = [&](std::uint32_t index) {
        std::uint32_t place = 0;
        for (unsigned bit = leading.size(); bit-- > 0;) {
            if ((index >> bit & 1U) == 0) continue;
            index ^= leading[bit];
            place ^= leading_places[bit];
        }
        return std::pair(index, place);
    };
    std::uint32_t next_place = 1;
    const auto learn = [&](std::uint32_t index) {
        const auto [rest, place] = reduced(index);
        if (rest == 0) return;
        leading[std::bit_width(rest) - 1] = rest;
        leading_places[std::bit_width(rest) - 1] = place ^ next_place;
        next_place *= 2;
    };
    for (const std::uint32_t index : step.basis) learn(index);

    IndexMap places = same_index();
    for (unsigned bit = 0; 1U << bit < step.size; ++bit) {
        learn(1U << bit);
        places[bit] = reduced(1U << bit).second;
    }
    return places;
}

}  // namespace

InputVector::InputVector(const ResolvedTask& task) : InputVector(task.first, task.program.first.size) {
    const Evolve& evolve = task.evolve();
    if (task.program.second.size != 0) {
        high = task.second;
        amplitudes = evolve.amplitudes;
        low_size = task.program.first.size / (amplitudes ? 2 : 1);
        high_size = task.program.second.size / (amplitudes ? 2 : 1);
        low_bits = static_cast<unsigned>(std::countr_zero(low_size));
        size = joined_size *= high_size;
    }
    if (const auto* spread = evolve.steps.empty() ? nullptr : std::get_if<SpreadStep>(&evolve.steps.front())) {
        size = spread->size;
        places = inverse_of(*spread);
    }
}

bool InputVector::keeps_runs(std::uint32_t length) const {
    for (unsigned bit = 0; 1U << bit < size; ++bit) {
        if (1U << bit < length ? places[bit] != 1U << bit : places[bit] % length != 0) return false;
    }
    return (high == nullptr ? joined_size : low_size) >= length;
}

}  // namespace herald::qsm::large
