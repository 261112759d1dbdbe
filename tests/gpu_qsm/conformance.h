#pragma once

#include <functional>
#include <numeric>
#include <string>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/backend/choice.h"
#include "herald/tests/gpu_qsm/generator.h"
#include "herald/tests/gpu_qsm/player.h"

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

inline Style style_for(Formalism formalism, std::size_t calls, std::size_t max_state = 4) {
    return {calls, max_state, formalism == Formalism::bell_diagonal, true};
}

/// Copies of a script on qubits and samples of their own, in step, so that every call falls into a batch.
inline Script in_parallel(const Script& script, std::uint32_t copies, std::uint32_t sites = script_sites) {
    Script result;
    for (Call call : script) {
        const Call original = call;
        for (std::uint32_t copy = 0; copy < copies; ++copy) {
            for (std::size_t k = 0; k < call.qubits.size(); ++k) {
                call.qubits[k] = q(original.qubits[k].site() + copy * sites, original.qubits[k].serial());
            }
            call.stamp.sample = split(original.stamp.sample, copy);
            result.push_back(call);
        }
    }
    return result;
}

/// Makes scripts by hand, on qubits that are numbered by site.
class ScriptWriter {
  public:
    explicit ScriptWriter(std::uint64_t seed) : random_(seed), clock_(seed) {}

    /// The sites from `begin` up to `end`.
    static std::vector<unsigned> sites(unsigned begin, unsigned end) {
        std::vector<unsigned> result(end - begin);
        std::iota(result.begin(), result.end(), begin);
        return result;
    }

    /// A ket with no zeros and no symmetry.
    void set(const std::vector<unsigned>& on) {
        const Matrix matrix = dense_unitary(on.size());
        add(Call::set, on).sources = {{1, {matrix.entries().begin(), matrix.entries().begin() + (1 << on.size())}}};
    }
    void run(const std::vector<unsigned>& on, std::vector<Element> elements) {
        add(Call::run, on).elements = std::move(elements);
    }
    void dense_gate(const std::vector<unsigned>& on) {
        run(on, {{Element::unitary, sites(0, on.size()), {}, {dense_unitary(on.size())}}});
    }
    void measure(const std::vector<unsigned>& on) {
        std::vector<Element> elements;
        for (unsigned k = 0; k < on.size(); ++k) elements.push_back({Element::measure, {k}, {}, {}});
        run(on, elements);
    }
    void get(const std::vector<unsigned>& on) { add(Call::get, on); }
    void discard(unsigned site) { add(Call::discard, {site}); }

    /// One state of the first `count` sites, joined from pairs.
    void entangle(unsigned count) {
        for (unsigned site = 0; site < count; site += 2) {
            set({site, site + 1});
            if (site > 0) run({site - 1, site}, {{Element::cx, {0, 1}, {}, {}}});
        }
    }

    Script script;

  private:
    Call& add(Call::Name name, const std::vector<unsigned>& on) {
        Call& call = script.emplace_back();
        call.name = name;
        call.stamp = clock_();
        for (const unsigned site : on) call.qubits.push_back(q(site));
        return call;
    }

    /// A reflection, with a phase on each row.
    Matrix dense_unitary(std::size_t qubits) {
        std::vector<Complex> normal(std::size_t{1} << qubits);
        double norm = 0;
        for (Complex& entry : normal) norm += std::norm(entry = {random_.uniform() - 0.5, random_.uniform() - 0.5});
        Matrix matrix = Matrix::identity(normal.size());
        for (std::size_t i = 0; i < normal.size(); ++i) {
            const Complex phase = std::polar(1.0, 6 * random_.uniform());
            for (std::size_t j = 0; j < normal.size(); ++j) {
                matrix(i, j) = phase * (matrix(i, j) - 2 / norm * normal[i] * std::conj(normal[j]));
            }
        }
        return matrix;
    }

    Random random_;
    Clock clock_;
};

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

/// What every back end must pass. To try another, instantiate this with `in_every_formalism`.
class Conformance : public testing::TestWithParam<std::tuple<Candidate, Formalism>> {
  protected:
    static const Candidate& candidate() { return std::get<0>(GetParam()); }
    static Formalism formalism() { return std::get<1>(GetParam()); }

    void SetUp() override {
        try {
            candidate().make();
        } catch (const Error& error) {
            if (!no_gpu_here(error)) throw;
            GTEST_SKIP() << error.what();
        }
    }

    static std::vector<Answer> play(const Script& script, double cut,
                                    std::size_t cache = Planner::default_cache_capacity) {
        const Player player(script);
        Planner planner(player.catalog(), formalism(), candidate().make(), cache);
        return player.play(planner, cut, script.size());
    }

    static std::string against_oracle(const Script& script, double cut);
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
