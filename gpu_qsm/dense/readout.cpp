#include "herald/gpu_qsm/dense/readout.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "herald/gpu_qsm/backend/elements.h"

namespace herald::qsm {
namespace {

Shape read_shape(WireReader& in, unsigned qubits, Formalism formalism) {
    if (qubits > max_state_qubits(formalism)) throw_malformed("a state has too many qubits");
    const auto basis = in.take_list<PauliString>();
    Shape shape = formalism == Formalism::ket_vector ? Shape::ket(qubits) : Shape::spanning(qubits, basis);
    if (shape.basis() != basis || (!basis.empty() && basis.back() >= pauli_strings(qubits)) ||
        (formalism == Formalism::bell_diagonal && !shape.is_diagonal())) {
        throw_malformed("a state has an invalid support");
    }
    return shape;
}

/// Rounding must not carry a fidelity out of its range.
double clamped(double fidelity) { return std::clamp(fidelity, 0.0, 1.0); }

double coefficient(const Shape& shape, std::span<const double> state, PauliString string) {
    const auto index = shape.index_of(string);
    return index ? state[*index] : 0;
}

Complex amplitude(std::span<const double> ket, std::uint32_t index) {
    return {ket[index], ket[ket.size() / 2 + index]};
}

double squared_norm(std::span<const double> ket) {
    double sum = 0;
    for (const double part : ket) sum += part * part;
    return sum;
}

double pair_fidelity(const Shape& shape, std::span<const double> state, unsigned a, unsigned b) {
    if (!shape.is_ket()) {
        const auto on_both = [&](PauliString p) { return coefficient(shape, state, p << 2 * a | p << 2 * b); };
        return (state[0] + on_both(pauli_x) - on_both(pauli_y) + on_both(pauli_z)) / (4 * state[0]);
    }
    const std::uint32_t both = 1U << a | 1U << b;
    const std::uint32_t others = ((1U << shape.qubits()) - 1) & ~both;
    double overlap = 0;
    std::uint32_t rest = 0;
    do {
        const Complex sum = amplitude(state, rest) + amplitude(state, rest | both);
        overlap += sum.real() * sum.real() + sum.imag() * sum.imag();
        rest = next_within(rest, others);
    } while (rest != 0);
    return overlap / (2 * squared_norm(state));
}

/// In these two, bit k of the result's index is the qubit at `positions[k]`.
Matrix reduced_ket(std::span<const double> ket, std::span<const unsigned> positions) {
    Matrix result(std::size_t{1} << positions.size());
    const std::uint32_t others = static_cast<std::uint32_t>(ket.size() / 2 - 1) & ~mask_of(positions);
    const double norm = squared_norm(ket);
    std::vector<Complex> slice(result.dimension());
    std::uint32_t rest = 0;
    do {
        for (std::uint32_t i = 0; i < slice.size(); ++i) slice[i] = amplitude(ket, rest | deposit(i, positions));
        for (std::size_t i = 0; i < slice.size(); ++i) {
            for (std::size_t j = 0; j < slice.size(); ++j) result(i, j) += slice[i] * std::conj(slice[j]) / norm;
        }
        rest = next_within(rest, others);
    } while (rest != 0);
    return result;
}

Matrix reduced_mixed(const Shape& shape, std::span<const double> state, std::span<const unsigned> positions) {
    std::vector<double> coefficients(pauli_strings(positions.size()));
    for (PauliString own = 0; own < coefficients.size(); ++own) {
        PauliString string = 0;
        for (unsigned k = 0; k < positions.size(); ++k) string |= pauli_at(own, k) << 2 * positions[k];
        coefficients[own] = coefficient(shape, state, string) / state[0];
    }
    return from_pauli_coefficients(coefficients);
}

}  // namespace

DenseState::DenseState(WireReader& in, unsigned qubits, Formalism formalism)
    : shape(read_shape(in, qubits, formalism)), values(in.take_list<double>()) {
    if (values.size() != shape.size()) throw_malformed("a state's size does not match its shape");
    const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
    const double trace = shape.is_ket() ? squares : values[0];
    if (!std::isfinite(squares) || std::abs(trace - 1) > wire_tolerance) throw_malformed("a state is not normalised");
}

void DenseState::write(ByteWriter& out) const {
    out.put_list(shape.basis());
    out.put_list(values);
}

std::size_t Readout::reserve(std::size_t count) {
    used_ += count;
    if (used_ > values_.size()) values_.resize(used_);
    return used_ - count;
}

void Readout::want_matrix(std::uint32_t operation, std::vector<Part> parts, bool as_fidelity) {
    products_.push_back({operation, std::move(parts), as_fidelity});
}

void Readout::deliver(Results& results) {
    if (used_ == 0) return;
    for (const auto& [operation, copy, a, b] : pairs_) {
        results.fidelities[operation] = clamped(pair_fidelity(*copy.shape, numbers(copy), a, b));
    }
    for (const auto& [operation, parts, as_fidelity] : products_) {
        Matrix rho = product_of(parts);
        if (as_fidelity) {
            results.fidelities[operation] = clamped((rho(0, 0) + rho(0, 3) + rho(3, 0) + rho(3, 3)).real() / 2);
        } else {
            results.states[operation] = std::move(rho);
        }
    }
    for (const auto& [values, copy] : exports_) values->assign(numbers(copy).begin(), numbers(copy).end());
    pairs_.clear();
    products_.clear();
    exports_.clear();
    used_ = 0;
}

Matrix Readout::product_of(const std::vector<Part>& parts) const {
    std::size_t qubits = 0;
    for (const Part& part : parts) qubits += part.bits.size();
    Matrix result(std::size_t{1} << qubits);
    std::ranges::fill(result.entries(), 1);
    for (const auto& [copy, positions, bits] : parts) {
        const Matrix factor = copy.shape->is_ket() ? reduced_ket(numbers(copy), positions)
                                                   : reduced_mixed(*copy.shape, numbers(copy), positions);
        for (std::uint32_t i = 0; i < result.dimension(); ++i) {
            for (std::uint32_t j = 0; j < result.dimension(); ++j)
                result(i, j) *= factor(extract(i, bits), extract(j, bits));
        }
    }
    return result;
}

}  // namespace herald::qsm
