#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/gpu_qsm/circuit/types.h"

// Test cases as plain data, which both the product and the oracle can run.

namespace herald::qsm::test {

/// One call of a method of `Circuit`.
struct Element {
    enum Name {
        h,
        x,
        y,
        z,
        s,
        sdg,
        t,
        tdg,
        rx,
        ry,
        rz,
        cx,
        cz,
        swap,
        unitary,
        pauli_noise,
        depolarize,
        mixture,
        twirl,
        kraus,
        measure
    };

    Name name;
    std::vector<unsigned> qubits;
    std::vector<double> numbers;  ///< An angle, probabilities or weights.
    std::vector<Matrix> matrices;
};

/// One call of a logging method of `LocalQsm`.
struct Call {
    enum Name { set, run, idle, discard, get, take_pair };

    Name name = set;
    Stamp stamp;
    std::vector<Qubit> qubits;
    std::vector<WeightedKet> mixed_state;  ///< For `set`.
    std::vector<Element> elements;         ///< For `run`.
    std::vector<double> rates;             ///< For `idle`, as are the fields below.
    Time duration;
    double t1 = std::numeric_limits<double>::infinity();
    double t2 = std::numeric_limits<double>::infinity();
};

/// Calls in the order in which they take effect. Each is made by the node that holds the site of its first qubit.
using Script = std::vector<Call>;

/// What a call gave: an outcome, a fidelity, the real and imaginary parts of a matrix, or nothing.
using Answer = std::vector<double>;

/// Flattens a matrix row by row, with each real part before its imaginary part.
inline Answer answer_from(const Matrix& matrix) {
    Answer answer;
    for (const Complex entry : matrix.entries()) answer.insert(answer.end(), {entry.real(), entry.imag()});
    return answer;
}

/// Returns the answer to each call, worked out the textbook way: on complex kets or density matrices, one gate after
/// another. The oracle shares no arithmetic with the product, not even the table of gates, and takes its rules for
/// sampling from the manual.
std::vector<Answer> oracle_answers(const Script& script, Formalism formalism);

}  // namespace herald::qsm::test
