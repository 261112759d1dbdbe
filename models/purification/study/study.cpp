#include "herald/models/purification/study/study.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/models/purification/study/timing.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::study {
namespace {

/// Each round is a level of recursion in a sample.
constexpr double max_sampled_rounds = 1000;

void write_bell_diagonal(const Point& point, double* state) {
    const double werner = (1 - point[input_fidelity]) / 3;
    const double x = werner + point[psi_plus];
    const double y = werner + point[psi_minus];
    const double z = werner + point[phi_minus];
    state[0] = 1;
    state[qsm::Trial::xx] = 1 - 2 * (y + z);
    state[qsm::Trial::yy] = 2 * (x + z) - 1;
    state[qsm::Trial::zz] = 1 - 2 * (x + y);
}

/// Throws `InputError` if a sample would take too many attempts even if none of them failed.
void check_least_attempts(std::span<const Study::Step> steps) {
    std::vector<double> attempts(steps.size(), 1);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        for (const auto& input : steps[k].inputs) attempts[k] += input ? attempts[*input] : 0;
        if (attempts[k] <= max_attempts_of_sample) continue;
        throw InputError(
            fmt::format("--rounds: one sample of round {} would take at least {:.0f} attempts, and the limit is {:.0f}",
                        steps[k].round, attempts[k], max_attempts_of_sample));
    }
}

}  // namespace

Study::Study(Setup setup) : setup_(std::move(setup)), kept_(kept_pairs(setup_.protocol.stages.back())) {
    setup_.grid.check();
    const double most_rounds = setup_.grid.largest()[rounds];
    if (most_rounds > 1 && kept_.size() != 1) {
        throw InputError(fmt::format("--rounds: {} keeps {}, and only a circuit that keeps one can feed itself",
                                     printable(setup_.protocol.name), counted(kept_.size(), "pair")));
    }
    if (setup_.returns_state && (kept_.size() != 1 || setup_.method == Method::sampled))
        throw InputError("only an exact study of a circuit that keeps one pair has states to give");
    if (setup_.returns_state) setup_.method = Method::exact;
    plan_steps();

    std::vector<NoisyTrial> stages;
    stages.reserve(setup_.protocol.stages.size());
    for (const purify::Stage& stage : setup_.protocol.stages)
        stages.push_back(stage_trial(stage, setup_.grid, setup_.kraus));
    sampled_ = setup_.method == Method::sampled;
    compile(stages);
    if (setup_.method == Method::automatic && !needs().possible) {
        sampled_ = true;
        compile(stages);
    }
    if (sampled_ && most_rounds > max_sampled_rounds) {
        throw InputError(fmt::format("--rounds: a sampled study has at most {} rounds", max_sampled_rounds));
    }
    if (sampled_) check_least_attempts(steps_);
}

qsm::TrialNeeds Study::needs() const {
    qsm::TrialNeeds all{0, true, qsm::bytes_needed(trials_)};
    for (const qsm::CompiledTrial& trial : trials_) {
        all.live_pairs = std::max(all.live_pairs, trial.needs().live_pairs);
        all.possible = all.possible && trial.needs().possible;
        all.work = std::max(all.work, trial.needs().work);
        all.state_values = std::max(all.state_values, trial.needs().state_values);
    }
    return all;
}

std::span<const Study::Step> Study::steps(const Point& point) const {
    return std::span(steps_).first(round_ends_[static_cast<std::size_t>(point[rounds]) - 1]);
}

void Study::start_rows(std::uint32_t trial, std::span<const Point> points, std::vector<double>& rows) const {
    rows.resize(points.size() * trials_[trial].trial().row_size());
    coefficients_[trial].fill(points, rows);
}

std::vector<double> Study::raw_states(qsm::TrialRunner& runner, std::span<const Point> points) const {
    const qsm::Trial& trial = trials_[0].trial();
    const std::size_t row_size = trial.row_size();
    std::vector<double> given = setup_.state ? qsm::pauli_coefficients(*setup_.state) : std::vector<double>();
    if (!given.empty()) given[0] = 1;
    std::vector<double> rows;
    start_rows(0, points, rows);
    for (std::size_t k = 0; k < points.size(); ++k) {
        double* const state = &rows[k * row_size + trial.place_of_pair(0)];
        if (given.empty()) write_bell_diagonal(points[k], state);
        std::ranges::copy(given, state);
    }
    runner.run(0, {}, rows);
    for (std::size_t k = 0; k < points.size(); ++k) {
        std::copy_n(&rows[k * row_size + trial.inputs()], qsm::Trial::pair_numbers,
                    &rows[k * qsm::Trial::pair_numbers]);
    }
    rows.resize(points.size() * qsm::Trial::pair_numbers);
    return rows;
}

void Study::conclude(const Point& point, Result& result) const {
    struct Total {
        double probability;
        double raw_pairs;
    };
    const std::span<const Step> own = steps(point);
    std::vector<Total> totals(own.size());
    // A stage that never got its pairs may have any probability.
    const auto total_at = [&](double Estimate::*bound, double unknown) {
        for (std::size_t k = 0; k < own.size(); ++k) {
            const double given = result.stages[k].probability.*bound;
            const double probability = std::isnan(given) ? unknown : given;
            Total total{probability, 0};
            for (const auto& input : own[k].inputs) {
                total.probability *= input ? totals[*input].probability : 1;
                total.raw_pairs += input ? totals[*input].raw_pairs : 1;
            }
            // A product of denormal numbers stops shrinking.
            if (total.probability < std::numeric_limits<double>::min()) total.probability = 0;
            totals[k] = {total.probability, probability > 0 ? total.raw_pairs / probability : forever};
        }
        return totals.back();
    };
    const Total value = total_at(&Estimate::value, 0);
    const Total low = sampled_ ? total_at(&Estimate::low, 0) : value;
    const Total high = sampled_ ? total_at(&Estimate::high, 1) : value;
    const auto kept = static_cast<double>(kept_.size());
    result.success_probability = {value.probability, low.probability, high.probability};
    result.fidelity = result.stages.back().fidelity;
    result.yield = {kept / value.raw_pairs, kept / low.raw_pairs, kept / high.raw_pairs};
    result.raw_pairs = {value.raw_pairs, high.raw_pairs, low.raw_pairs};
}

void Study::plan_steps() {
    const std::vector<purify::Stage>& stages = setup_.protocol.stages;
    // The stages that the kept pair passes through, from the first, and its place in each.
    std::vector<std::pair<unsigned, unsigned>> path;
    for (std::optional stage = static_cast<unsigned>(stages.size() - 1); stage && kept_.size() == 1;) {
        path.insert(path.begin(), {*stage, kept_pairs(stages[*stage])[0]});
        stage = stages[*stage].inputs[path[0].second];
    }

    const auto most_rounds = static_cast<std::uint32_t>(setup_.grid.largest()[rounds]);
    for (std::uint32_t round = 1; round <= most_rounds; ++round) {
        const std::size_t first = steps_.size();
        if (round > 1 && setup_.pumps) {
            for (const auto& [stage, pair] : path) {
                Step step{stage, round, steps_[stage].inputs};
                step.inputs[pair] = steps_.size() - 1;
                steps_.push_back(std::move(step));
            }
        } else {
            for (unsigned stage = 0; stage < stages.size(); ++stage) {
                Step& step = steps_.emplace_back(Step{stage, round, {}});
                for (const std::optional<unsigned> input : stages[stage].inputs) {
                    std::optional<std::size_t>& source = step.inputs.emplace_back();
                    if (input || round > 1) source = input ? first + *input : first - 1;
                }
            }
        }
        round_ends_.push_back(steps_.size());
    }
}

void Study::compile(std::span<const NoisyTrial> stages) {
    trials_.clear();
    coefficients_.clear();
    stage_trials_.clear();
    add_trial(source_trial(setup_.grid, setup_.kraus));
    for (NoisyTrial noisy : stages) {
        const bool feeds = stage_trials_.size() + 1 < stages.size() || round_ends_.size() > 1 || setup_.returns_state;
        noisy.trial.sampled = sampled_;
        StageTrials& stage_trials = stage_trials_.emplace_back();
        if (sampled_ || !feeds) stage_trials.rating = add_trial(noisy);
        if (!feeds) continue;
        std::ranges::replace(noisy.trial.pair_uses, qsm::Trial::PairUse::rated, qsm::Trial::PairUse::returned);
        stage_trials.returning = add_trial(std::move(noisy));
    }
}

std::uint32_t Study::add_trial(NoisyTrial noisy) {
    trials_.emplace_back(std::move(noisy.trial));
    coefficients_.push_back(std::move(noisy.coefficients));
    return static_cast<std::uint32_t>(trials_.size() - 1);
}

}  // namespace herald::study
