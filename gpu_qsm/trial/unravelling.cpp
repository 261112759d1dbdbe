#include "herald/gpu_qsm/trial/unravelling.h"

#include <algorithm>
#include <cmath>

#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {
namespace {

double mean_of_diagonal(const Matrix& matrix) {
    double sum = 0;
    for (std::size_t i = 0; i < matrix.dimension(); ++i) sum += matrix(i, i).real();
    return sum / static_cast<double>(matrix.dimension());
}

bool is_multiple_of_identity(Matrix matrix) {
    const double scale = mean_of_diagonal(matrix);
    add_scaled(matrix, Matrix::identity(matrix.dimension()), -scale);
    return std::ranges::all_of(matrix.entries(),
                               [&](Complex entry) { return std::abs(entry) <= 1e-14 * std::abs(scale); });
}

}  // namespace

// The mixture is that of the columns of the Cholesky factor, with the largest pivot first.
std::vector<double> draw_ket(std::span<const double> state, double uniform) {
    constexpr std::size_t n = 4;
    Matrix rest = from_pauli_coefficients(state);
    std::vector<double> ket(2 * n);
    for (std::size_t round = 0; round < n && uniform >= 0; ++round) {
        std::size_t pivot = 0;
        for (std::size_t i = 1; i < n; ++i) pivot = rest(i, i).real() > rest(pivot, pivot).real() ? i : pivot;
        const double height = rest(pivot, pivot).real();
        if (!(height > 1e-14)) break;
        const Matrix before = rest;
        double norm = 0;
        for (std::size_t i = 0; i < n; ++i) norm += std::norm(before(i, pivot));
        for (std::size_t i = 0; i < n; ++i) {
            ket[i] = before(i, pivot).real() / std::sqrt(norm);
            ket[n + i] = before(i, pivot).imag() / std::sqrt(norm);
            for (std::size_t j = 0; j < n; ++j) rest(i, j) -= before(i, pivot) * before(pivot, j) / height;
        }
        uniform -= norm / height;
    }
    return ket;
}

bool depends_on_ket(const Trial::Channel& channel) {
    return channel.size() > 1 && !std::ranges::all_of(channel, [](const Trial::Operator& pieces) {
               return pieces.size() == 1 && is_multiple_of_identity(adjoint(pieces[0].matrix) * pieces[0].matrix);
           });
}

Unravelling::Unravelling(const Trial::Channel& channel, std::span<const double> parameters) {
    const std::size_t n = channel[0][0].matrix.dimension();
    const bool blind = !depends_on_ket(channel);
    Matrix effect(n);
    for (const Trial::Operator& pieces : channel) {
        Matrix matrix(n);
        for (const auto& [parameter, piece] : pieces) {
            add_scaled(matrix, piece, parameter == Trial::Piece::constant ? 1 : parameters[parameter]);
        }
        const Matrix own = adjoint(matrix) * matrix;
        if (mean_of_diagonal(own) == 0) continue;
        Matrix& scaled = scaled_.emplace_back();
        if (!is_multiple_of_identity(matrix))
            add_scaled(scaled = Matrix(n), matrix, 1 / std::sqrt(mean_of_diagonal(own)));
        operators_.push_back(std::move(matrix));

        // Gershgorin's discs hold the eigenvalues.
        add_scaled(effect, own, 1);
        Bounds& bounds = bounds_.emplace_back(Bounds{mean_of_diagonal(effect), mean_of_diagonal(effect)});
        for (std::size_t i = 0; i < n && !blind; ++i) {
            double radius = 0;
            for (std::size_t j = 0; j < n; ++j) radius += i == j ? 0 : std::abs(effect(i, j));
            bounds.least = std::min(bounds.least, effect(i, i).real() - radius);
            bounds.most = std::max(bounds.most, effect(i, i).real() + radius);
        }
    }
    if (operators_.empty()) throw Error("the parameters of a trial leave a channel without operators");
}

const Matrix* Unravelling::certain(double uniform) const {
    std::size_t chosen = 0;
    for (; chosen + 1 < bounds_.size() && uniform >= bounds_[chosen].least; ++chosen) {
        if (uniform < bounds_[chosen].most) return nullptr;
    }
    return &scaled_[chosen];
}

}  // namespace herald::qsm
