#include "herald/gpu_qsm/backend/large/tile_gate.h"

#include <algorithm>
#include <array>
#include <optional>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/backend/large/bits.h"

namespace herald::qsm::large {
namespace {

// Costs are in cycles for each vector of the state, on a core that does two multiply-adds in a cycle.
constexpr double sweep_cost = 1.5;
constexpr double dense_term_cost = 0.5;
constexpr double band_term_cost = 0.6;
constexpr double lone_term_cost = 0.9;
constexpr double move_cost = 1;

/// A square matrix on the bits of `mask`. Its rows have no zeros, and their columns ascend.
struct Factor {
    std::uint32_t mask = 0;
    std::vector<Term> terms;
    std::vector<std::uint32_t> starts{0};

    [[nodiscard]] std::uint32_t rows() const { return 1U << bit_count(mask); }
    [[nodiscard]] std::span<const Term> row(std::size_t i) const {
        return std::span(terms).subspan(starts[i], starts[i + 1] - starts[i]);
    }
    [[nodiscard]] double at(std::size_t i, std::uint32_t column) const {
        const auto in_row = row(i);
        const auto found = std::ranges::lower_bound(in_row, column, {}, &Term::column);
        return found != in_row.end() && found->column == column ? found->weight : 0;
    }
    [[nodiscard]] bool keeps_row(std::uint32_t i) const { return row(i).size() == 1 && at(i, i) == 1; }

    /// Takes the next row from `entries`, and leaves zeros there.
    void append(std::span<double> entries) {
        for (std::uint32_t column = 0; column < entries.size(); ++column) {
            if (entries[column] != 0) terms.push_back({column, entries[column]});
            entries[column] = 0;
        }
        starts.push_back(static_cast<std::uint32_t>(terms.size()));
    }
};

Factor factor_of(const LocalStep& step, const LinearMap& map) {
    const std::vector<unsigned> bits = bits_in(step.mask);
    std::vector<std::uint32_t> place(map.rows);
    std::vector<std::uint32_t> row_at(map.rows);
    for (std::uint32_t row = 0; row < map.rows; ++row) {
        place[row] = extract(step.offsets[row], bits);
        row_at[place[row]] = row;
    }
    Factor factor;
    factor.mask = step.mask;
    factor.terms.reserve(map.terms.size());
    factor.starts.reserve(map.rows + 1);
    std::vector<double> entries(map.rows);
    for (const std::size_t row : row_at) {
        for (const Term& term : std::span(map.terms).subspan(row * map.width, map.width)) {
            entries[place[term.column]] += term.weight;
        }
        factor.append(entries);
    }
    return factor;
}

/// Whether this is the real form of a complex matrix, with real parts first.
bool is_complex(const Factor& factor) {
    const std::uint32_t half = factor.rows() / 2;
    for (std::uint32_t i = 0; i < half; ++i) {
        if (factor.row(i).size() != factor.row(half + i).size()) return false;
        for (const auto [column, weight] : factor.row(i)) {
            if (factor.at(half + i, column ^ half) != (column < half ? weight : -weight)) return false;
        }
    }
    return true;
}

/// A complex matrix without imaginary entries does the same to both parts, and need not tell them apart.
void drop_part_if_real(Factor& factor, std::uint32_t part) {
    const std::uint32_t half = factor.rows() / 2;
    const auto upper = std::span(factor.terms).first(factor.starts[half]);
    if (std::ranges::any_of(upper, [&](const Term& term) { return term.column >= half; })) return;
    factor.mask &= ~part;
    factor.terms.resize(upper.size());
    factor.starts.resize(half + 1);
}

Factor product_of(const Factor& later, const Factor& earlier) {
    Factor product;
    product.mask = later.mask | earlier.mask;
    // Calls `take` with each term in a row of a factor, as a matrix on the bits of the product.
    const auto widened = [&](const Factor& factor) {
        std::vector<unsigned> places = bits_in(factor.mask);
        for (unsigned& place : places) place = rank_in(product.mask, place);
        std::array<std::uint32_t, 1U << max_product_bits> own{};
        std::array<std::uint32_t, 1U << max_product_bits> wide{};
        for (std::uint32_t i = 0; i < product.rows(); ++i) own[i] = extract(i, places);
        for (std::uint32_t i = 0; i < factor.rows(); ++i) wide[i] = deposit(i, places);
        return [&factor, own, wide](std::uint32_t i, auto take) {
            for (const Term& term : factor.row(own[i])) take(i ^ wide[own[i] ^ term.column], term.weight);
        };
    };
    const auto later_row = widened(later);
    const auto earlier_row = widened(earlier);
    product.terms.reserve(std::size_t{product.rows()} * product.rows());
    product.starts.reserve(product.rows() + 1);
    std::array<double, 1U << max_product_bits> entries{};
    for (std::uint32_t i = 0; i < product.rows(); ++i) {
        later_row(i, [&](std::uint32_t middle, double outer) {
            earlier_row(middle, [&](std::uint32_t column, double inner) { entries[column] += outer * inner; });
        });
        product.append(std::span(entries).first(product.rows()));
    }
    return product;
}

/// The rows that change anything, with those of the same columns together. The last is repeated to fill its band.
std::vector<std::uint32_t> rows_in_bands(const Factor& factor, std::size_t band) {
    std::vector<std::uint64_t> keys;
    keys.reserve(factor.rows() + band);
    for (std::uint32_t i = 0; i < factor.rows(); ++i) {
        if (factor.keeps_row(i)) continue;
        keys.push_back(i);
        for (const Term& term : factor.row(i)) keys.back() |= std::uint64_t{1} << (32 + term.column % 32);
    }
    std::ranges::sort(keys);
    while (keys.size() % band != 0) keys.push_back(keys.back());
    return {keys.begin(), keys.end()};
}

/// The columns in which any of these rows has a term, ascending.
void gather_columns(const Factor& factor, std::span<const std::uint32_t> rows, std::vector<std::uint32_t>& columns) {
    columns.clear();
    for (const std::uint32_t row : rows) {
        for (const Term& term : factor.row(row)) columns.push_back(term.column);
    }
    std::ranges::sort(columns);
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
}

/// A factor, with the cheapest kernel for it.
struct Priced {
    Factor factor;
    std::uint32_t conflict_mask = 0;
    Kernel kernel = Kernel::sparse;
    double cost = 0;  ///< 0 for the identity.
};

/// `complex` says that the factor's top bit tells real parts from imaginary ones, and that it treats them as such.
Priced priced(Factor factor, std::uint32_t conflict_mask, bool complex) {
    const std::uint32_t rows = factor.rows();
    double cost = 0;
    for (std::uint32_t i = 0; i < rows; ++i) {
        if (!factor.keeps_row(i)) cost += 2 * move_cost + lone_term_cost * static_cast<double>(factor.row(i).size());
    }
    Kernel kernel = Kernel::sparse;
    const auto consider = [&](Kernel other, double other_cost) {
        if (other_cost >= cost) return;
        kernel = other;
        cost = other_cost;
    };
    const double dense_cost = dense_term_cost * rows * rows;
    if (rows == 2) {
        consider(Kernel::real_2, dense_cost);
    } else if (rows == 4) {
        consider(Kernel::real_4, dense_cost);
    } else if (rows == 8 && complex) {
        consider(Kernel::complex_4, dense_cost);
    } else if (factor.terms.size() > std::size_t{2} * rows) {
        const std::vector<std::uint32_t> order = rows_in_bands(factor, band_rows);
        std::vector<std::uint32_t> columns;
        double band_cost = 2 * move_cost * static_cast<double>(order.size());
        for (std::size_t i = 0; i < order.size(); i += band_rows) {
            gather_columns(factor, std::span(order).subspan(i, band_rows), columns);
            band_cost += band_term_cost * static_cast<double>(band_rows * columns.size());
        }
        consider(Kernel::banded, band_cost);
    }
    return {std::move(factor), conflict_mask, kernel, cost == 0 ? 0 : sweep_cost + cost / rows};
}

void lay_out_sparse(const Factor& factor, TileGate& gate) {
    const std::size_t band = gate.kernel == Kernel::banded ? band_rows : 1;
    gate.outputs = rows_in_bands(factor, band);
    gather_columns(factor, gate.outputs, gate.inputs);
    std::vector<std::uint32_t> columns;
    for (std::size_t i = 0; i < gate.outputs.size(); i += band) {
        const auto rows = std::span(gate.outputs).subspan(i, band);
        gather_columns(factor, rows, columns);
        for (const std::uint32_t column : columns) {
            const auto place = std::ranges::lower_bound(gate.inputs, column) - gate.inputs.begin();
            gate.columns.push_back(static_cast<std::uint32_t>(place));
            for (const std::uint32_t row : rows) gate.weights.push_back(factor.at(row, column));
        }
        gate.ends.push_back(static_cast<std::uint32_t>(gate.columns.size()));
    }
}

TileGate laid_out(const Priced& chosen) {
    const Factor& factor = chosen.factor;
    TileGate gate;
    gate.mask = factor.mask;
    gate.conflict_mask = chosen.conflict_mask;
    gate.kernel = chosen.kernel;
    if (gate.kernel == Kernel::sparse || gate.kernel == Kernel::banded) {
        lay_out_sparse(factor, gate);
        return gate;
    }
    const std::uint32_t side = std::min(factor.rows(), 4U);
    gate.weights.reserve(std::size_t{3} * side * side);
    for (std::uint32_t column = 0; column < side; ++column) {
        for (std::uint32_t i = 0; i < side; ++i) {
            const double a = factor.at(i, column);
            gate.weights.push_back(a);
            if (gate.kernel != Kernel::complex_4) continue;
            const double b = factor.at(side + i, column);
            gate.weights.insert(gate.weights.end(), {b - a, -(a + b)});
        }
    }
    return gate;
}

/// Multiplies each gate into a neighbour that covers its qubits, across gates on other qubits.
class Fuser {
  public:
    /// `part` is the bit that tells imaginary parts from real ones, or 0.
    Fuser(std::uint32_t size, std::uint32_t part) : all_(size - 1), part_(part) {}

    void add(Factor factor) {
        const bool has_part = (factor.mask & part_) != 0;
        const bool complex = has_part && factor.mask != part_ && is_complex(factor);
        if (complex) drop_part_if_real(factor, part_);
        // Complex matrices on different qubits commute, though they share the part bit. Others need not.
        const std::uint32_t conflict_mask = has_part && !complex ? all_ : factor.mask & ~part_;
        Priced gate = price(std::move(factor), conflict_mask);

        std::uint32_t passed = 0;
        for (std::size_t k = gates_.size(); k-- > 0 && (gate.conflict_mask & ~passed) != 0;) {
            Priced& earlier = gates_[k];
            if (earlier.cost == 0) continue;
            const std::uint32_t common = earlier.conflict_mask & gate.conflict_mask;
            if (common == gate.conflict_mask && (gate.conflict_mask & passed) == 0) {
                if (auto both = if_cheaper(gate, earlier)) {
                    earlier = std::move(*both);
                    return;
                }
            } else if (common == earlier.conflict_mask && (earlier.conflict_mask & passed) == 0) {
                if (auto both = if_cheaper(gate, earlier)) {
                    gate = std::move(*both);
                    earlier.cost = 0;
                    continue;
                }
            }
            passed |= earlier.conflict_mask;
        }
        gates_.push_back(std::move(gate));
    }

    [[nodiscard]] std::vector<TileGate> finish() const {
        std::vector<TileGate> result;
        for (const Priced& gate : gates_) {
            if (gate.cost != 0) result.push_back(laid_out(gate));
        }
        return result;
    }

  private:
    [[nodiscard]] Priced price(Factor factor, std::uint32_t conflict_mask) const {
        const bool complex = (factor.mask & part_ & ~conflict_mask) != 0;
        return priced(std::move(factor), conflict_mask, complex);
    }

    [[nodiscard]] std::optional<Priced> if_cheaper(const Priced& later, const Priced& earlier) const {
        if (bit_count(later.factor.mask | earlier.factor.mask) > max_product_bits) return std::nullopt;
        Priced both = price(product_of(later.factor, earlier.factor), later.conflict_mask | earlier.conflict_mask);
        if (both.cost > later.cost + earlier.cost) return std::nullopt;
        return both;
    }

    std::uint32_t all_;
    std::uint32_t part_;
    std::vector<Priced> gates_;  ///< Those that cost nothing are gone.
};

}  // namespace

std::vector<TileGate> fused_gates(const ResolvedTask& task, std::uint32_t size) {
    Fuser fuser(size, task.evolve().amplitudes ? size / 2 : 0);
    for (const Step& step : task.evolve().steps) {
        const auto* local = std::get_if<LocalStep>(&step);
        if (local == nullptr) continue;
        const LinearMap& map = drawn_map(*local, task.sample);
        if (map.rows != 0) fuser.add(factor_of(*local, map));
    }
    return fuser.finish();
}

}  // namespace herald::qsm::large
