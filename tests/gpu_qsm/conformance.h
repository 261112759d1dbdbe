#pragma once

#include <functional>
#include <numeric>
#include <string>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/backend/choice.h"
#include "herald/gpu_qsm/selftest/script_runner.h"
#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {

/// The first call whose answers differ by more than `tolerance`, or nothing.
inline std::string difference(const std::vector<Answer>& got, const std::vector<Answer>& expected, double tolerance) {
    const auto near = [&](double a, double b) { return std::abs(a - b) <= tolerance; };
    for (std::size_t k = 0; k < expected.size(); ++k) {
        if (!std::equal(got[k].begin(), got[k].end(), expected[k].begin(), expected[k].end(), near)) {
            return "call " + std::to_string(k) + " gave " + testing::PrintToString(got[k]) + ", not " +
                   testing::PrintToString(expected[k]);
        }
    }
    return "";
}

/// A back end under test.
struct Candidate {
    std::function<std::unique_ptr<Backend>()> make;  ///< Throws `Error` if there is none here, and tests are skipped.
    double batch_tolerance = 0;                      ///< How far a result may depend on the size of its batch.
};

inline std::unique_ptr<Backend> make_real_gpu_backend() { return choose_backend(BackendChoice::cuda, {}).make(); }

/// Whether the back end failed to start only because there is no GPU to try. Any other failure is a fault.
inline bool no_gpu_here(const Error& error) {
    const std::string_view reason = error.what();
    return std::ranges::any_of(
        std::array{"no CUDA module", "cannot open shared object", "no NVIDIA driver", "no GPU is visible"},
        [&](const char* absence) { return reason.find(absence) != std::string_view::npos; });
}

inline void skip_unless_present(const Candidate& candidate) {
    try {
        candidate.make();
    } catch (const Error& error) {
        if (!no_gpu_here(error)) throw;
        GTEST_SKIP() << error.what();
    }
}

/// What every back end must pass. To try another, instantiate this with `in_every_formalism`.
class Conformance : public testing::TestWithParam<std::tuple<Candidate, Formalism>> {
  protected:
    static const Candidate& candidate() { return std::get<0>(GetParam()); }
    static Formalism formalism() { return std::get<1>(GetParam()); }

    void SetUp() override { skip_unless_present(candidate()); }

    static std::vector<Answer> run_script(const Script& script, double cut,
                                          std::size_t cache = DenseEngine::default_cache_capacity) {
        const ScriptRunner runner(script);
        DenseEngine engine(runner.catalog(), formalism(), candidate().make(), cache);
        return runner.run_script(engine, cut, script.size());
    }

    static std::string against_oracle(const Script& script, double cut);
};

/// The same for trials, which have no formalism to choose.
class Trials : public testing::TestWithParam<Candidate> {
  protected:
    void SetUp() override { skip_unless_present(GetParam()); }
};

inline std::string name_of(Formalism formalism) {
    return std::array{"Ket", "Density", "BellDiagonal"}[static_cast<int>(formalism)];
}

inline auto in_every_formalism(const Candidate& candidate) {
    return testing::Combine(testing::Values(candidate), testing::ValuesIn(all_formalisms));
}

inline std::string formalism_name(const testing::TestParamInfo<Conformance::ParamType>& info) {
    return name_of(std::get<1>(info.param));
}

}  // namespace herald::qsm::test
