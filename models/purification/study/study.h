#pragma once

#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/runner.h"
#include "herald/models/purification/study/estimate.h"
#include "herald/models/purification/study/noisy_trial.h"

namespace herald::study {

/// The values of `--method`. `automatic` is exact if the live pairs allow it.
enum class Method : std::uint8_t { automatic, exact, sampled };

/// The most attempts that one sample may take, counting its own stage and all that feed it.
inline constexpr double max_attempts_of_sample = 1e6;

/// All that defines a study: the protocol, its noise and the method.
struct Setup {
    purify::Protocol protocol;
    Grid grid;
    bool pumps = false;                  ///< Whether rounds are of pumping, rather than nesting.
    std::optional<qsm::Matrix> state{};  ///< Of a raw pair, in place of the grid's Bell-diagonal one.
    KrausNoise kraus{};
    Method method = Method::automatic;
    bool returns_state = false;  ///< Whether results have the kept pair's state. Only an exact study of one pair can.
};

/// The results at one point of a grid.
struct Result {
    /// The results of one step, given that it got all its input pairs.
    struct Stage {
        Estimate probability;
        Estimate fidelity;
    };

    Estimate success_probability;  ///< That every stage, and all that feeds it, succeeds at the first attempt.
    Estimate fidelity;             ///< Of all kept pairs together.
    Estimate yield;                ///< Kept pairs for each raw pair.
    Estimate raw_pairs;            ///< For one success, on average, when a stage that fails starts again.
    std::vector<Estimate> pair_fidelities;
    std::vector<Stage> stages;  ///< For each of the point's steps.
    /// With `Setup::returns_state`: the kept pair given success, as a trial has it. All zeros if there is no success.
    std::vector<double> state;
};

/// A setup with its stages compiled into trials, and its rounds laid out as steps. Threads may share it.
class Study {
  public:
    /// The use of a stage in a round.
    struct Step {
        unsigned stage = 0;
        std::uint32_t round = 1;
        std::vector<std::optional<std::size_t>> inputs;  ///< By pair, the step that gives it, or nothing for a raw one.
    };

    /// The numbers in `trials` of the two forms of a stage: one rates the kept pairs, and the other returns the kept
    /// pair's state. An exact study has only the second, if it needs that at all.
    struct StageTrials {
        std::optional<std::uint32_t> rating;
        std::optional<std::uint32_t> returning;  ///< For a stage that feeds another.
    };

    /// Throws `InputError` if the setup is inconsistent. A study that is merely too large is no error here, so the
    /// caller must check `needs`.
    explicit Study(Setup setup);
    Study(const Study&) = delete;
    Study& operator=(const Study&) = delete;

    [[nodiscard]] const Setup& setup() const { return setup_; }
    [[nodiscard]] bool sampled() const { return sampled_; }
    [[nodiscard]] std::span<const qsm::CompiledTrial> trials() const { return trials_; }
    [[nodiscard]] const StageTrials& stage_trials(unsigned stage) const { return stage_trials_[stage]; }
    /// Returns the pairs that the last stage keeps.
    [[nodiscard]] const std::vector<unsigned>& kept() const { return kept_; }
    /// The largest of each need, over all trials.
    [[nodiscard]] qsm::TrialNeeds needs() const;

    /// Returns the steps for a point's number of rounds. Each comes after those that feed it, and the last gives the
    /// result.
    [[nodiscard]] std::span<const Step> steps(const Point& point) const;

    /// Makes `rows` one row of a trial for each point, with its parameters filled in.
    void start_rows(std::uint32_t trial, std::span<const Point> points, std::vector<double>& rows) const;
    /// The state of a raw pair at each point, one after another.
    std::vector<double> raw_states(qsm::TrialRunner& runner, std::span<const Point> points) const;
    /// Fills in the totals of `result`, such as the yield, from its `stages`.
    void conclude(const Point& point, Result& result) const;

  private:
    void plan_steps();
    void compile(std::span<const NoisyTrial> stages);
    std::uint32_t add_trial(NoisyTrial noisy);

    Setup setup_;
    std::vector<unsigned> kept_;
    std::vector<Step> steps_;
    std::vector<std::size_t> round_ends_;
    bool sampled_ = false;
    std::vector<qsm::CompiledTrial> trials_;  ///< The first makes raw pairs.
    std::vector<Coefficients> coefficients_;
    std::vector<StageTrials> stage_trials_;
};

}  // namespace herald::study
