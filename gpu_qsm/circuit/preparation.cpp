#include "herald/gpu_qsm/circuit/preparation.h"

#include <bit>
#include <numbers>

#include <Eigen/Eigenvalues>
#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/probability.h"

namespace herald::qsm {
namespace {

unsigned qubits_of(std::size_t dimension) {
    if (dimension < 2 || !std::has_single_bit(dimension) || dimension > std::size_t{1} << max_qubits) {
        throw Error(
            fmt::format("the dimension of a state must be 2^n for n from 1 to {}, not {}", max_qubits, dimension));
    }
    return static_cast<unsigned>(std::countr_zero(dimension));
}

void check_norm(const std::vector<Complex>& amplitudes) {
    double norm = 0;
    for (const Complex amplitude : amplitudes) norm += std::norm(amplitude);
    if (std::isnan(norm) || std::abs(norm - 1) > input_tolerance) {
        throw Error(fmt::format("the squared amplitudes of a ket add up to {}, not 1", norm));
    }
}

}  // namespace

Preparation Preparation::bell_mixture(const std::array<double, 4>& probabilities) {
    constexpr double r = std::numbers::sqrt2 / 2;
    return mixture({{probabilities[0], {r, 0, 0, r}},
                    {probabilities[1], {0, r, r, 0}},
                    {probabilities[2], {0, r, -r, 0}},
                    {probabilities[3], {r, 0, 0, -r}}});
}

Preparation Preparation::ket(std::vector<Complex> amplitudes) {
    std::vector<WeightedKet> kets;
    kets.push_back({1, std::move(amplitudes)});
    return mixture(std::move(kets));
}

Preparation Preparation::density(const Matrix& matrix) {
    const auto n = Eigen::Index{1} << qubits_of(matrix.dimension());
    if (!nearly_equal(matrix, adjoint(matrix))) throw Error("a density matrix must be Hermitian");

    // Eigen reads column by column, and so sees the conjugate, whose eigenvectors are the conjugates.
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(
        Eigen::Map<const Eigen::MatrixXcd>(matrix.entries().data(), n, n));
    if (solver.info() != Eigen::Success) throw Error("the eigenvectors of a density matrix could not be found");

    std::vector<WeightedKet> kets;
    double trace = 0;
    for (Eigen::Index k = n - 1; k >= 0; --k) {
        const double eigenvalue = solver.eigenvalues()(k);
        if (eigenvalue < -input_tolerance) {
            throw Error(fmt::format("a density matrix has the negative eigenvalue {:.6g}", eigenvalue));
        }
        trace += eigenvalue;
        WeightedKet& ket = kets.emplace_back();
        ket.weight = std::max(eigenvalue, 0.0);
        for (Eigen::Index i = 0; i < n; ++i) ket.amplitudes.push_back(std::conj(solver.eigenvectors()(i, k)));
    }
    if (std::abs(trace - 1) > input_tolerance) {
        throw Error(fmt::format("the trace of a density matrix is {:.12g}, not 1", trace));
    }
    return mixture(std::move(kets));
}

Preparation Preparation::mixture(std::vector<WeightedKet> kets) {
    Preparation result;
    std::vector<double> weights;
    for (WeightedKet& ket : kets) {
        const unsigned qubits = qubits_of(ket.amplitudes.size());
        if (!weights.empty() && qubits != result.qubits_) throw Error("the kets of a mixture differ in size");
        result.qubits_ = qubits;
        check_norm(ket.amplitudes);
        weights.push_back(ket.weight);
        if (ket.weight > 0) result.kets_.push_back(std::move(ket));
    }
    check_distribution(weights, "a preparation");
    return result;
}

}  // namespace herald::qsm
