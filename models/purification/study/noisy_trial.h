#pragma once

#include "herald/models/purification/protocol.h"
#include "herald/models/purification/study/coefficients.h"
#include "herald/models/purification/study/matrix_files.h"

/// Adds the noise of a study to its circuits. docs/purify.md states each convention.
namespace herald::study {

struct NoisyTrial {
    qsm::Trial trial;
    Coefficients coefficients;
};

/// Returns one pair, after the noise on inputs.
NoisyTrial source_trial(const Grid& grid, const KrausNoise& kraus);

/// Rates the kept pairs. The stage must outlive the result.
NoisyTrial stage_trial(const purify::Stage& stage, const Grid& grid, const KrausNoise& kraus);

}  // namespace herald::study
