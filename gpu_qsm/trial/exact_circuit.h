#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "herald/gpu_qsm/trial/contraction_order.h"
#include "herald/gpu_qsm/trial/formula_builder.h"

namespace herald::qsm {

/// A trial as linear maps on Pauli coefficients, whose entries are values that depend on its parameters.
///
/// A live pair has four bits of an index. One that is checked has none, and one that is rated has one, which says
/// whether it was traced out or projected on Φ+. So nothing is normalised, and the outputs are entries of the last
/// state.
struct ExactCircuit {
    struct Entry {
        std::uint32_t column = 0;
        FormulaBuilder::Value value = 0;
    };
    using Entries = std::vector<std::vector<Entry>>;

    struct Map {
        Entries rows;
        std::vector<unsigned> bits;  ///< Bit k of its own index is `bits[k]` of the state's.
    };

    struct Contraction {
        unsigned state = 0;
        std::optional<unsigned> joined;  ///< Takes the bits from `low_bits` up.
        unsigned low_bits = 0;
        unsigned bits = 0;
        std::vector<Map> maps{};
        std::uint32_t kept_mask = 0;  ///< Of the entries that remain, whose other bits are 0.
    };

    static constexpr PairBits pair_bits{.live = 4, .checked = 0, .rated = 1};

    /// Of an index into the largest state, with all that remains joined in the end.
    static unsigned longest_bits(const Trial& trial, const Footprint& footprint);

    /// No index may need more than 31 bits.
    ExactCircuit(const Trial& trial, const ContractionOrder& order);

    FormulaBuilder builder;
    std::vector<Contraction> contractions;
    unsigned last_state = 0;
    std::vector<std::uint32_t> outputs;
};

/// The whole circuit as one formula, which computes only the coefficients that the outputs depend on.
/// Nothing, if those are so many that it is better to keep whole states.
std::optional<Formula> unrolled(ExactCircuit& circuit, const Trial& trial);

}  // namespace herald::qsm
