#include "herald/gpu_qsm/circuit/encoding.h"

namespace herald::qsm {
namespace {

/// Adding zero turns -0 into the +0 that it equals.
void write_real(ByteWriter& out, double value) { out.put(value + 0.0); }

void write_count(ByteWriter& out, std::size_t count) { out.put(static_cast<std::uint32_t>(count)); }

void write_complex(ByteWriter& out, std::span<const Complex> values) {
    for (const Complex value : values) {
        write_real(out, value.real());
        write_real(out, value.imag());
    }
}

void read_complex(WireReader& in, std::span<Complex> values) {
    for (Complex& value : values) value = {in.take<double>(), in.take<double>()};
}

std::vector<WeightedUnitary> read_unitaries(WireReader& in) {
    std::vector<WeightedUnitary> unitaries;
    for (std::size_t left = in.take_count(sizeof(double)); left > 0; --left) {
        unitaries.push_back({in.take<double>(), read_matrix(in)});
    }
    return unitaries;
}

}  // namespace

void write_matrix(ByteWriter& out, const Matrix& matrix) {
    write_count(out, matrix.dimension());
    write_complex(out, matrix.entries());
}

Matrix read_matrix(WireReader& in) {
    const std::size_t dimension = in.take<std::uint32_t>();
    in.require(dimension * dimension, sizeof(Complex));
    Matrix matrix(dimension);
    read_complex(in, matrix.entries());
    return matrix;
}

void write_entry(ByteWriter& out, const Circuit& circuit) {
    write_count(out, circuit.qubits());
    write_count(out, circuit.instructions().size());
    for (const Instruction& instruction : circuit.instructions()) {
        out.put(instruction.kind);
        out.put_list(instruction.qubits);
        if (instruction.kind == Instruction::Kind::mixture) {
            write_count(out, instruction.unitaries.size());
            for (const auto& [weight, matrix] : instruction.unitaries) {
                write_real(out, weight);
                write_matrix(out, matrix);
            }
        } else if (instruction.kind == Instruction::Kind::pauli_channel) {
            write_count(out, instruction.pauli_weights.size());
            for (const double weight : instruction.pauli_weights) write_real(out, weight);
        } else if (instruction.kind == Instruction::Kind::kraus) {
            write_count(out, instruction.operators.size());
            for (const Matrix& matrix : instruction.operators) write_matrix(out, matrix);
        }
    }
}

Circuit read_circuit(WireReader& in) {
    Circuit circuit(in.take<std::uint32_t>());
    for (std::size_t left = in.take_count(1); left > 0; --left) {
        const auto kind = in.take<Instruction::Kind>();
        const auto qubits = in.take_list<unsigned>();
        if (kind == Instruction::Kind::mixture) {
            circuit.mixture(read_unitaries(in), qubits);
        } else if (kind == Instruction::Kind::pauli_channel) {
            circuit.pauli_channel(in.take_list<double>(), qubits);
        } else if (kind == Instruction::Kind::kraus) {
            std::vector<Matrix> operators(in.take_count(sizeof(Complex)));
            for (Matrix& matrix : operators) matrix = read_matrix(in);
            circuit.kraus(operators, qubits);
        } else if (kind == Instruction::Kind::measure && qubits.size() == 1) {
            circuit.measure(qubits[0]);
        } else {
            throw_malformed("a circuit has an unknown instruction");
        }
    }
    return circuit;
}

void write_entry(ByteWriter& out, const Preparation& preparation) {
    write_count(out, preparation.kets().size());
    for (const auto& [weight, amplitudes] : preparation.kets()) {
        write_real(out, weight);
        write_count(out, amplitudes.size());
        write_complex(out, amplitudes);
    }
}

Preparation read_preparation(WireReader& in) {
    std::vector<WeightedKet> kets(in.take_count(sizeof(Complex)));
    for (auto& [weight, amplitudes] : kets) {
        weight = in.take<double>();
        amplitudes.resize(in.take_count(sizeof(Complex)));
        read_complex(in, amplitudes);
    }
    return Preparation::mixture(std::move(kets));
}

void write_entry(ByteWriter& out, const IdleNoise& noise) {
    for (const double rate : noise.rates()) write_real(out, rate);
    if (noise.damping() > 0) write_real(out, noise.damping());
}

IdleNoise read_noise(WireReader& in, bool damped) {
    const std::array rates{in.take<double>(), in.take<double>(), in.take<double>()};
    return IdleNoise::damped(rates, damped ? in.take<double>() : 0);
}

}  // namespace herald::qsm
