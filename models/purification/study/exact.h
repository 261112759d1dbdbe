#pragma once

#include <functional>

#include "herald/models/purification/study/study.h"

namespace herald::study {

/// Takes the number of a point in its grid, the point, and its result.
using Report = std::function<void(std::uint64_t, const Point&, const Result&)>;

/// Returns how many points one call of `evaluate_exactly` can take without much time or memory.
std::uint64_t points_at_once(const Study& study);

/// Evaluates the points from `begin` up to `end` of an exact study, and reports them in order. Each step takes up to
/// `batch` points through the QSM at a time.
void evaluate_exactly(const Study& study, qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end,
                      std::size_t batch, const Report& report);

}  // namespace herald::study
