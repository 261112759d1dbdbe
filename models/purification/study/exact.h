#pragma once

#include <functional>

#include "herald/models/purification/study/study.h"

namespace herald::study {

/// Takes the number of a point in its grid, the point, and its result.
using Report = std::function<void(std::uint64_t, const Point&, const Result&)>;

/// How many points take neither long nor much memory.
std::uint64_t points_at_once(const Study& study);

/// Works out some points of a study that is not sampled, and reports them in order. Each step takes up to `batch`
/// points through the QSM at a time.
void evaluate_exactly(const Study& study, qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end,
                      std::size_t batch, const Report& report);

}  // namespace herald::study
