#pragma once

#include <cstdint>
#include <span>

#include "herald/gpu_qsm/trial/contraction_order.h"
#include "herald/gpu_qsm/trial/workspace.h"

namespace herald::qsm {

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
