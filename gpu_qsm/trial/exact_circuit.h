#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/contraction_order.h"
#include "herald/gpu_qsm/trial/formula_builder.h"
#include "herald/gpu_qsm/trial/workspace.h"

namespace herald::qsm {

/// A trial as linear maps on Pauli coefficients, whose entries are values that depend on its parameters.
///
/// A live pair has four bits of an index. One that is checked has none, and one that is rated has one, which says
/// whether it was traced out or projected on Φ+. So nothing is normalised, and the outputs are entries of the last
/// state.
struct ExactCircuit {
    /// One entry in a row of a sparse matrix, with a symbolic value.
    struct Entry {
        std::uint32_t column = 0;
        FormulaBuilder::Value value = 0;
    };
    using Entries = std::vector<std::vector<Entry>>;

    /// A Pauli transfer matrix on some bits of a state's index.
    struct Map {
        Entries rows;
        std::vector<unsigned> bits;  ///< Bit k of its own index is `bits[k]` of the state's.
    };

    /// A `ContractionOrder::Contraction`, with its steps and any readout of a pair turned into maps.
    struct Contraction {
        unsigned state = 0;
        std::optional<unsigned> joined;  ///< A state that is joined first, and takes the bits from `low_bits` up.
        unsigned low_bits = 0;
        unsigned bits = 0;
        std::vector<Map> maps{};
        std::uint32_t kept_mask = 0;  ///< The index bits that remain. Entries with any other bit set are dropped.
    };

    static constexpr PairBits pair_bits{.live = 4, .checked = 0, .rated = 1};

    /// Returns the number of index bits of the largest state, counting the join of all that remain at the end.
    static unsigned longest_bits(const Trial& trial, const Footprint& footprint);

    /// Lowers a trial in this order. No state may need more than 31 index bits.
    ExactCircuit(const Trial& trial, const ContractionOrder& order);

    FormulaBuilder builder;
    std::vector<Contraction> contractions;
    unsigned last_state = 0;
    std::vector<std::uint32_t> outputs;
};

/// Returns the whole circuit as one formula, which computes only the coefficients that the outputs depend on. Returns
/// nothing if those are so many that it is better to keep whole states.
std::optional<Formula> unrolled(ExactCircuit& circuit, const Trial& trial);

/// Runs an exact trial on whole density matrices, one task at a time.
class DenseTrial {
  public:
    explicit DenseTrial(ExactCircuit circuit);

    /// Reads the inputs in one task's row, and fills in its outputs. `trial` must be the one that the circuit was made
    /// from. Any states in `workspace` are lost.
    void run(const Trial& trial, Workspace& workspace, std::span<double> row) const;

  private:
    std::vector<ExactCircuit::Contraction> contractions_;
    unsigned last_state_;
    std::vector<std::uint32_t> outputs_;
    Program weights_;  ///< Gives the entries of all maps, in their order.
};

}  // namespace herald::qsm
