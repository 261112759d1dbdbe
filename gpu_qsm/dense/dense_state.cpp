#include "herald/gpu_qsm/dense/dense_state.h"

#include <cmath>
#include <numeric>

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

}  // namespace herald::qsm
