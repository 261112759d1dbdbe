#include "herald/models/purification/study/spectrum.h"

#include <algorithm>
#include <numbers>

#include <Eigen/Eigenvalues>

namespace herald::study {

// Unlike an eigensolver's, Schur's vectors are orthogonal even where eigenvalues are equal.
std::vector<Eigenspace> eigenspaces(const qsm::Matrix& unitary) {
    const auto n = static_cast<Eigen::Index>(unitary.dimension());
    const Eigen::MatrixXcd matrix = Eigen::Map<const Eigen::MatrixXcd>(unitary.entries().data(), n, n).transpose();
    const Eigen::ComplexSchur<Eigen::MatrixXcd> schur(matrix);
    std::vector<Eigenspace> spaces;
    for (Eigen::Index k = 0; k < n; ++k) {
        double phase = std::arg(schur.matrixT()(k, k));
        if (phase < 1e-12 - std::numbers::pi) phase += 2 * std::numbers::pi;
        auto space = std::ranges::find_if(
            spaces, [&](const Eigenspace& known) { return std::abs(known.phase - phase) < 1e-14; });
        if (space == spaces.end()) space = spaces.insert(space, {std::abs(phase) < 1e-14 ? 0 : phase, qsm::Matrix(n)});
        for (Eigen::Index i = 0; i < n; ++i) {
            for (Eigen::Index j = 0; j < n; ++j) {
                space->projector(i, j) += schur.matrixU()(i, k) * std::conj(schur.matrixU()(j, k));
            }
        }
    }
    return spaces;
}

}  // namespace herald::study
