#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/sampling.h"
#include "herald/models/purification/study/evaluate.h"
#include "herald/support/diagnostics.h"

namespace herald::study {
namespace {

constexpr double sum_unit = 0x1p-62;

/// An attempt is named by 64 random bits, from which those of all that feeds it follow.
class Attempts {
  public:
    Attempts(const Study& study, qsm::TrialRunner& runner, const Point& point)
        : study_(study), runner_(runner), point_(point), raw_(study.raw_states(runner, {&point, 1})) {}

    /// Returns the rows of the trial.
    std::vector<double> make(std::size_t step, std::uint32_t number, std::span<const std::uint64_t> names) {
        const qsm::Trial& trial = study_.trials()[number].trial();
        const auto& inputs = study_.steps(point_)[step].inputs;
        std::vector<double> rows;
        study_.start_rows(number, std::vector(names.size(), point_), rows);
        for (std::size_t pair = 0; pair < inputs.size(); ++pair) {
            std::vector<double*> places;
            places.reserve(names.size());
            for (std::size_t k = 0; k < names.size(); ++k)
                places.push_back(&rows[k * trial.row_size() + trial.place_of_pair(pair)]);
            if (const std::optional<std::size_t> input = inputs[pair]) {
                supply(*input, derived(names, 1 + pair), std::move(places));
            } else {
                for (double* place : places) std::ranges::copy(raw_, place);
            }
        }
        runner_.run(number, derived(names, 0), rows);
        return rows;
    }

  private:
    static std::vector<std::uint64_t> derived(std::span<const std::uint64_t> names, std::uint64_t index) {
        std::vector<std::uint64_t> result(names.size());
        std::ranges::transform(names, result.begin(), [&](std::uint64_t name) { return split(name, index); });
        return result;
    }

    /// Tries a step until it has given a pair to each place.
    void supply(std::size_t step, std::vector<std::uint64_t> names, std::vector<double*> places) {
        const std::uint32_t number = study_.stage_trials(study_.steps(point_)[step].stage).returning.value_or(0);
        const qsm::Trial& trial = study_.trials()[number].trial();
        for (std::uint64_t retry = 0; !names.empty(); ++retry) {
            const std::vector<double> rows = make(step, number, derived(names, retry));
            std::size_t failed = 0;
            for (std::size_t k = 0; k < names.size(); ++k) {
                const double* state = &rows[k * trial.row_size() + trial.inputs()];
                std::copy_n(state, qsm::Trial::pair_numbers, places[k]);
                if (state[0] != 0) continue;
                names[failed] = names[k];
                places[failed++] = places[k];
            }
            names.resize(failed);
        }
    }

    const Study& study_;
    qsm::TrialRunner& runner_;
    const Point& point_;
    std::vector<double> raw_;
};

SampleJob job_of(const Study& study, const Point& point, std::size_t step, double attempts, std::uint64_t seed) {
    const std::uint32_t number = study.stage_trials(study.steps(point)[step].stage).rating.value_or(0);
    const qsm::Trial& trial = study.trials()[number].trial();
    const auto add = [=, &study, &trial](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end,
                                         std::span<ProbabilitySum> sums) {
        std::vector<std::uint64_t> names;
        for (std::uint64_t sample = begin; sample < end; ++sample) names.push_back(split(split(seed, step), sample));
        const std::vector<double> rows = Attempts(study, runner, point).make(step, number, names);
        for (std::size_t at = trial.inputs(); at < rows.size(); at += trial.row_size()) {
            for (std::size_t j = 0; j < sums.size() && rows[at] > qsm::impossible; ++j) {
                sums[j].units += static_cast<std::uint64_t>(std::clamp(rows[at + j], 0.0, 1.0) / sum_unit);
            }
        }
    };
    const double by_memory = 0x1p20 / static_cast<double>(trial.row_size() * (step + 1));
    const double at_once = std::clamp(std::min(by_memory, 0x1p28 / (study.needs().work * attempts)), 1.0, 1024.0);
    return {step, trial.outputs(), static_cast<std::uint64_t>(at_once), add};
}

}  // namespace

Result evaluate_by_sampling(const Study& study, const Point& point, std::uint64_t samples, std::uint64_t seed,
                            const std::function<std::vector<ProbabilitySum>(const SampleJob&)>& run) {
    const std::span<const Study::Step> steps = study.steps(point);
    Result result;
    result.stages.resize(steps.size());
    result.pair_fidelities.resize(study.kept().size());
    std::vector<double> attempts(steps.size(), 1);  // For one attempt at a step, with all that feeds it.
    for (std::size_t step = 0; step < steps.size(); ++step) {
        bool starved = false;
        for (const std::optional<std::size_t>& input : steps[step].inputs) {
            const double probability = input ? result.stages[*input].probability.value : 1;
            starved = starved || !(probability > 0);
            if (input && !starved) attempts[step] += attempts[*input] / probability;
        }
        if (starved) continue;
        if (attempts[step] > max_attempts_of_sample) {
            throw InputError(fmt::format(
                "one sample of round {} would take about {:.2g} attempts, and the limit is {:g}; use fewer --rounds",
                steps[step].round, attempts[step], max_attempts_of_sample));
        }

        const std::vector<ProbabilitySum> sums = run(job_of(study, point, step, attempts[step], seed));
        const auto count = [&](std::size_t j) { return static_cast<double>(sums[j].units) * sum_unit; };
        // The probabilities of all steps go into the totals, so their intervals must hold together.
        result.stages[step].probability = estimate_share(count(0), static_cast<double>(samples),
                                                         (1 - confidence) / static_cast<double>(steps.size()));
        if (sums.size() > 2) result.stages[step].fidelity = estimate_share(count(1), count(0), 1 - confidence);
        for (std::size_t j = 2; j < sums.size() && step + 1 == steps.size(); ++j) {
            result.pair_fidelities[j - 2] = estimate_share(count(j), count(0), 1 - confidence);
        }
    }
    study.conclude(point, result);
    return result;
}

}  // namespace herald::study
