#pragma once

#include <cstdint>
#include <span>

#include "herald/gpu_qsm/trial/contraction_order.h"
#include "herald/gpu_qsm/trial/workspace.h"

namespace herald::qsm {

/// CommutingRuns a sampled trial, one ket at a time. Noise is drawn first, so that the gates around it can be fused.
///
/// A pair that leaves is measured, and a failed check final_states the task. But after a state's last join, nothing is
/// gained by that: its pairs are then projected instead, and the task gives exact probabilities for the noise that it
/// drew.
class KetTrial {
  public:
    static PairBits pair_bits(const Trial& trial);

    explicit KetTrial(ContractionOrder order) : order_(std::move(order)) {}

    void run(const Trial& trial, Workspace& workspace, std::span<const std::uint64_t> samples,
             std::span<double> rows) const;

  private:
    ContractionOrder order_;
};

}  // namespace herald::qsm
