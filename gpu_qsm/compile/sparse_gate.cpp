#include "herald/gpu_qsm/compile/sparse_gate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "herald/gpu_qsm/backend/elements.h"

namespace herald::qsm {
namespace {

/// Gates on a large state are not fused into one with more bits than this, unless one of them has more already.
constexpr std::size_t max_fused_bits = 6;
/// What one more pass over a state costs, in terms for each row.
constexpr std::size_t pass_cost = 2;

std::size_t width_of(const Rows& rows) {
    std::size_t width = 1;
    for (const Row& row : rows) width = std::max(width, row.size());
    return width;
}

bool is_identity(const Rows& rows) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (rows[i].size() != 1 || rows[i][0].column != i || rows[i][0].weight != 1) return false;
    }
    return true;
}

Rows product(const Rows& later, const Rows& earlier) {
    Rows result(later.size());
    for (std::size_t i = 0; i < later.size(); ++i) {
        for (const Term& outer : later[i]) {
            for (const Term& inner : earlier[outer.column])
                result[i].push_back({inner.column, outer.weight * inner.weight});
        }
        canonicalize(result[i]);
    }
    return result;
}

std::vector<unsigned> united(std::vector<unsigned> bits, const std::vector<unsigned>& more) {
    for (const unsigned bit : more) {
        if (std::ranges::find(bits, bit) == bits.end()) bits.push_back(bit);
    }
    return bits;
}

LocalStep choice_step(std::span<const SparseGate> gates, std::span<const double> weights, Draw draw) {
    LocalStep step;
    step.mask = mask_of(gates[0].bits);
    step.draw = draw;
    for (std::uint32_t row = 0; row < gates[0].rows.size(); ++row) step.offsets.push_back(deposit(row, gates[0].bits));
    for (const SparseGate& gate : gates) step.maps.push_back(is_identity(gate.rows) ? LinearMap{} : packed(gate.rows));
    std::partial_sum(weights.begin(), weights.end(), std::back_inserter(step.cumulative));
    return step;
}

}  // namespace

double snapped(double value) {
    const double whole = std::round(value);
    return std::abs(value - whole) < 1e-14 ? whole : value;
}

void canonicalize(Row& row) {
    std::ranges::stable_sort(row, {}, &Term::column);
    Row sums;
    for (const Term& term : row) {
        if (sums.empty() || sums.back().column != term.column) sums.push_back({term.column, 0});
        sums.back().weight += term.weight;
    }
    for (Term& term : sums) term.weight = snapped(term.weight);
    std::erase_if(sums, [](const Term& term) { return term.weight == 0; });
    row = std::move(sums);
}

Rows real_form(const Matrix& matrix) {
    const auto n = static_cast<std::uint32_t>(matrix.dimension());
    Rows rows(2 * matrix.dimension());
    for (std::uint32_t i = 0; i < n; ++i) {
        for (std::uint32_t j = 0; j < n; ++j) {
            const Complex entry = matrix(i, j);
            if (entry == 0.0) continue;
            rows[i].insert(rows[i].end(), {{j, entry.real()}, {n + j, -entry.imag()}});
            rows[n + i].insert(rows[n + i].end(), {{j, entry.imag()}, {n + j, entry.real()}});
        }
    }
    for (Row& row : rows) canonicalize(row);
    return rows;
}

LinearMap packed(const Rows& rows) {
    LinearMap map{static_cast<std::uint32_t>(rows.size()), static_cast<std::uint32_t>(width_of(rows)), {}};
    map.terms.resize(rows.size() * map.width);
    for (std::size_t i = 0; i < rows.size(); ++i) std::ranges::copy(rows[i], &map.terms[i * map.width]);
    return map;
}

LocalStep local_step(const SparseGate& gate) { return choice_step({&gate, 1}, std::array{1.0}, Draw::first_noise); }

SparseGate widened(const SparseGate& gate, const std::vector<unsigned>& bits) {
    std::vector<unsigned> places;
    places.reserve(gate.bits.size());
    for (const unsigned bit : gate.bits)
        places.push_back(static_cast<unsigned>(std::ranges::find(bits, bit) - bits.begin()));

    SparseGate result{Rows(std::size_t{1} << bits.size()), bits};
    for (std::uint32_t i = 0; i < result.rows.size(); ++i) {
        for (const Term& term : gate.rows[extract(i, places)]) {
            result.rows[i].push_back({with_bits(i, places, term.column), term.weight});
        }
        std::ranges::sort(result.rows[i], {}, &Term::column);
    }
    return result;
}

StepList::StepList(unsigned index_bits, bool small) : small_(small), all_bits_(index_bits) {
    std::iota(all_bits_.begin(), all_bits_.end(), 0U);
}

void StepList::add(const SparseGate& gate) {
    const std::vector<unsigned> bits = united(pending_.bits, gate.bits);
    const std::size_t allowed = std::max({max_fused_bits, pending_.bits.size(), gate.bits.size()});
    if (!pending_.rows.empty() && (small_ || bits.size() <= allowed)) {
        Rows fused = product(widened(gate, bits).rows, widened(pending_, bits).rows);
        if (width_of(fused) <= width_of(gate.rows) + width_of(pending_.rows) + pass_cost) {
            pending_ = {std::move(fused), bits};
            return;
        }
    }
    close_pending();
    pending_ = gate;
}

void StepList::add_choice(std::span<const SparseGate> gates, std::span<const double> weights, Draw draw) {
    close_pending();
    steps_.emplace_back(choice_step(gates, weights, draw));
}

std::vector<Step> StepList::finish() {
    close_pending();
    return std::move(steps_);
}

void StepList::close_pending() {
    if (!is_identity(pending_.rows)) {
        if (small_) {
            steps_.emplace_back(WholeStep{packed(widened(pending_, all_bits_).rows)});
        } else {
            steps_.emplace_back(local_step(pending_));
        }
    }
    pending_ = {};
}

}  // namespace herald::qsm
