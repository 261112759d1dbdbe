#pragma once

#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

// How a ket draws from mixed states and channels.

namespace herald::qsm {

/// One ket of a mixture that makes up the state of a pair, as real parts and then imaginary parts.
std::vector<double> draw_ket(std::span<const double> state, double uniform);

/// Whether the operator that a ket draws from this channel may depend on the ket, for some parameters.
bool depends_on_ket(const Trial::Channel& channel);

/// A channel, for some values of the parameters.
class Unravelling {
  public:
    Unravelling(const Trial::Channel& channel, std::span<const double> parameters);

    [[nodiscard]] const std::vector<Matrix>& operators() const { return operators_; }

    /// The operator that every ket draws with this number, if they all draw the same. It is scaled so as to keep the
    /// norm of an average ket, which makes it unitary if it can be. It is empty if it is the identity.
    [[nodiscard]] const Matrix* certain(double uniform) const;

  private:
    /// Over all kets, of the probability of the operators up to one.
    struct Bounds {
        double least = 0;
        double most = 0;
    };

    std::vector<Matrix> operators_;
    std::vector<Matrix> scaled_;
    std::vector<Bounds> bounds_;
};

}  // namespace herald::qsm
