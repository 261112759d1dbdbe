#pragma once

#include "herald/models/purification/protocol.h"
#include "herald/models/purification/study/coefficients.h"
#include "herald/models/purification/study/matrix_files.h"

/// Adds the noise of a study to its circuits. docs/purify.md states each convention.
namespace herald::study {

/// A trial, with the rules that give its parameters at each point of a grid.
struct NoisyTrial {
    qsm::Trial trial;
    Coefficients coefficients;
};

/// Makes the trial that applies the noise on inputs to one raw pair, and returns that pair.
NoisyTrial source_trial(const Grid& grid, const KrausNoise& kraus);

/// Makes the trial that runs a stage with all its noise, and rates the kept pairs. The stage must outlive the result.
NoisyTrial stage_trial(const purify::Stage& stage, const Grid& grid, const KrausNoise& kraus);

}  // namespace herald::study
