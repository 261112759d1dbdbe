#include <algorithm>
#include <cmath>

#include "herald/gpu_qsm/circuit/sampling.h"
#include "herald/gpu_qsm/compile/sparse_gate.h"
#include "herald/models/purification/study/evaluate.h"

namespace herald::study {
namespace {

constexpr std::size_t pair_numbers = qsm::Trial::pair_numbers;

Estimate share_of(double part, double whole) { return {std::clamp(part / whole, 0.0, 1.0) + 0.0}; }

/// The points have the same rounds.
void evaluate_batch(const Study& study, qsm::TrialRunner& runner, std::uint64_t first, std::span<const Point> points,
                    const Report& report) {
    const std::span<const Study::Step> steps = study.steps(points[0]);
    const std::vector<double> raw = study.raw_states(runner, points);
    // A step that never succeeds gives zeros, which are no state.
    std::vector<std::vector<double>> states(steps.size());
    std::vector<Result::Stage> stages(points.size() * steps.size());
    const std::size_t kept = study.kept().size();
    std::vector<Estimate> pair_fidelities(points.size() * kept);
    std::vector<double> rows;

    for (std::size_t step = 0; step < steps.size(); ++step) {
        const Study::StageTrials& stage_trials = study.stage_trials(steps[step].stage);
        const std::uint32_t number = stage_trials.returning.value_or(stage_trials.rating.value_or(0));
        const qsm::Trial& trial = study.trials()[number].trial();
        const std::size_t row_size = trial.row_size();
        study.start_rows(number, points, rows);
        std::vector<bool> starved(points.size());
        for (std::size_t pair = 0; pair < trial.pair_uses.size(); ++pair) {
            const std::optional<std::size_t> input = steps[step].inputs[pair];
            for (std::size_t k = 0; k < points.size(); ++k) {
                const double* state = &(input ? states[*input] : raw)[k * pair_numbers];
                std::copy_n(state, pair_numbers, &rows[k * row_size + trial.place_of_pair(pair)]);
                if (state[0] == 0) starved[k] = true;
            }
        }
        runner.run(number, {}, rows);

        if (stage_trials.returning) states[step].resize(points.size() * pair_numbers);
        for (std::size_t k = 0; k < points.size(); ++k) {
            const double* out = &rows[k * row_size + trial.inputs()];
            Result::Stage& stage = stages[k * steps.size() + step];
            // Each nested round doubles a rounding error that its circuit does not check for.
            const double probability = std::min(qsm::snapped(out[0]), 1.0);
            if (!starved[k]) stage.probability = {probability > qsm::impossible ? probability : 0};
            if (!(stage.probability.value > 0) || (kept == 0 && !stage_trials.returning)) continue;
            if (stage_trials.returning) {
                for (std::size_t j = 0; j < pair_numbers; ++j)
                    states[step][k * pair_numbers + j] = qsm::snapped(out[j] / out[0]);
                stage.fidelity =
                    share_of(out[0] + out[qsm::Trial::xx] - out[qsm::Trial::yy] + out[qsm::Trial::zz], 4 * out[0]);
            } else {
                stage.fidelity = share_of(out[1], out[0]);
            }
            for (std::size_t j = 0; j < kept && step + 1 == steps.size(); ++j) {
                pair_fidelities[k * kept + j] = stage_trials.returning ? stage.fidelity : share_of(out[2 + j], out[0]);
            }
        }
    }

    Result result;
    for (std::size_t k = 0; k < points.size(); ++k) {
        const auto own_stages = std::span(stages).subspan(k * steps.size(), steps.size());
        const auto own_pairs = std::span(pair_fidelities).subspan(k * kept, kept);
        result.stages.assign(own_stages.begin(), own_stages.end());
        result.pair_fidelities.assign(own_pairs.begin(), own_pairs.end());
        if (study.setup().returns_state) {
            const auto state = std::span(states.back()).subspan(k * pair_numbers, pair_numbers);
            result.state.assign(state.begin(), state.end());
        }
        study.conclude(points[k], result);
        report(first + k, points[k], result);
    }
}

}  // namespace

std::uint64_t points_at_once(const Study& study) {
    const auto steps = static_cast<double>(study.steps(study.setup().grid.largest()).size());
    double numbers = 0;
    for (const qsm::CompiledTrial& trial : study.trials())
        numbers = std::max(numbers, static_cast<double>(trial.trial().row_size()));
    const double by_memory = 0x1p20 / (numbers + 4 * pair_numbers * steps);
    return static_cast<std::uint64_t>(
        std::clamp(std::min(by_memory, 0x1p28 / (study.needs().work * steps)), 1.0, 8192.0));
}

void evaluate_exactly(const Study& study, qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end,
                      std::size_t batch, const Report& report) {
    std::vector<Point> points;
    for (std::uint64_t index = begin; index < end; index += points.size()) {
        points.clear();
        while (points.size() < batch && index + points.size() < end) {
            const Point point = study.setup().grid[index + points.size()];
            if (!points.empty() && point[rounds] != points[0][rounds]) break;
            points.push_back(point);
        }
        evaluate_batch(study, runner, index, points, report);
    }
}

}  // namespace herald::study
