#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/contraction_order.h"
#include "herald/gpu_qsm/trial/trial.h"
#include "herald/gpu_qsm/trial/workspace.h"

namespace herald::qsm {

// How a ket draws from mixed states and channels.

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

/// Runs a sampled trial, one ket at a time. Noise is drawn first, so that the gates around it can be fused.
///
/// A finished pair is measured, and a failed check ends the task. After a state's last join that would save nothing, so
/// its pairs are projected instead, and the task gives exact probabilities for the noise that it drew.
class KetTrial {
  public:
    /// Returns the layout of this trial's kets, for `footprint_of`.
    static PairBits pair_bits(const Trial& trial);

    explicit KetTrial(ContractionOrder order) : order_(std::move(order)) {}

    /// Fills in the outputs of one row for each sample. `trial` must be the one that the order was planned for. Any
    /// states in `workspace` are lost.
    void run(const Trial& trial, Workspace& workspace, std::span<const std::uint64_t> samples,
             std::span<double> rows) const;

  private:
    ContractionOrder order_;
};

}  // namespace herald::qsm
