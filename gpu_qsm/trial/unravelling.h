#pragma once

#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

// How a ket draws from mixed states and channels.

namespace herald::qsm {

/// Draws one ket from a mixture that makes up a pair's state, which is given as 16 Pauli coefficients. `uniform` is in
/// [0, 1). Returns the real parts and then the imaginary parts.
std::vector<double> draw_ket(std::span<const double> state, double uniform);

/// Whether the operator that a ket draws from this channel may depend on the ket, for some parameters.
bool depends_on_ket(const Trial::Channel& channel);

/// A channel at given values of the parameters, prepared for drawing one Kraus operator for each ket.
class Unravelling {
  public:
    Unravelling(const Trial::Channel& channel, std::span<const double> parameters);

    [[nodiscard]] const std::vector<Matrix>& operators() const { return operators_; }

    /// Returns the operator that every ket would draw with this number, or null if the draw depends on the ket. The
    /// operator is scaled to keep the norm of an average ket, which makes it unitary if it can be. A matrix of
    /// dimension 0 stands for the identity.
    [[nodiscard]] const Matrix* certain(double uniform) const;

  private:
    /// The range, over all kets, of the cumulative probability up to one operator.
    struct Bounds {
        double least = 0;
        double most = 0;
    };

    std::vector<Matrix> operators_;
    std::vector<Matrix> scaled_;
    std::vector<Bounds> bounds_;
};

}  // namespace herald::qsm
