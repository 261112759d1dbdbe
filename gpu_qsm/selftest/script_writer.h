#pragma once

#include <numeric>

#include "herald/gpu_qsm/selftest/generator.h"

namespace herald::qsm::test {

inline constexpr std::array all_formalisms{Formalism::ket_vector, Formalism::density_matrix, Formalism::bell_diagonal};

/// Gives stamps at successive instants, with independent samples.
class Clock {
  public:
    explicit Clock(std::uint64_t seed = 1) : random_(seed) {}

    Stamp operator()() { return {{now_ += picosecond, 0}, random_.bits()}; }

  private:
    Random random_;
    Time now_;
};

/// Names a qubit briefly.
inline Qubit q(std::uint32_t site, std::uint64_t serial = 0) { return Qubit::at(site, serial); }

/// Returns `copies` interleaved copies of a script, each on its own `sites` sites and with its own samples, so that
/// every call falls into a batch.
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

/// Builds a script call by call. Each method appends one call, or several, on qubits that are numbered by site.
class ScriptWriter {
  public:
    explicit ScriptWriter(std::uint64_t seed) : random_(seed), clock_(seed) {}

    /// The sites from `begin` up to `end`.
    static std::vector<unsigned> sites(unsigned begin, unsigned end) {
        std::vector<unsigned> result(end - begin);
        std::iota(result.begin(), result.end(), begin);
        return result;
    }

    /// Prepares a random ket with no zeros and no symmetry.
    void set(const std::vector<unsigned>& on) {
        const Matrix matrix = dense_unitary(on.size());
        add(Call::set, on).mixed_state = {{1, {matrix.entries().begin(), matrix.entries().begin() + (1 << on.size())}}};
    }
    void run(const std::vector<unsigned>& on, std::vector<Element> elements) {
        add(Call::run, on).elements = std::move(elements);
    }
    void dense_gate(const std::vector<unsigned>& on) {
        run(on, {{Element::unitary, sites(0, static_cast<unsigned>(on.size())), {}, {dense_unitary(on.size())}}});
    }
    void measure(const std::vector<unsigned>& on) {
        std::vector<Element> elements;
        elements.reserve(on.size());
        for (unsigned k = 0; k < on.size(); ++k) elements.push_back({Element::measure, {k}, {}, {}});
        run(on, elements);
    }
    void get(const std::vector<unsigned>& on) { add(Call::get, on); }
    void discard(unsigned site) { add(Call::discard, {site}); }

    /// Prepares pairs on the first `count` sites, and joins them into one state.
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

/// Returns a script with a ket of 20 qubits. If each call has a window of its own, that ket is made between two small
/// ones, which drives those to different GPUs.
inline Script million_amplitudes() {
    ScriptWriter writer(2);
    writer.set({20, 21});
    writer.entangle(20);
    writer.set({22, 23});
    writer.dense_gate({21, 22});
    writer.get({20, 23});
    writer.measure({19, 3});
    writer.discard(7);
    writer.measure({0, 1, 2, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16});
    writer.get({17, 18});
    return writer.script;
}

/// Returns a script with dense gates, which a GPU gives to GEMM, and with measurements of many qubits at once.
inline Script wide_gates(Formalism formalism) {
    const bool kets = formalism == Formalism::ket_vector;
    ScriptWriter writer(5);
    if (formalism == Formalism::bell_diagonal) {
        for (unsigned site = 0; site < 8; site += 2) {
            writer.set({site, site + 1});
            writer.script.back().mixed_state = {{0.7, {std::sqrt(0.5), 0, 0, std::sqrt(0.5)}},
                                                {0.3, {0, std::sqrt(0.5), std::sqrt(0.5), 0}}};
        }
        writer.measure({6, 0, 1, 2, 3, 4, 5});
        writer.get({7});
    } else {
        writer.entangle(4);
        writer.dense_gate(kets ? std::vector{2U, 0U, 3U, 1U} : std::vector{2U, 0U, 3U});
        writer.measure({1, 3, 0, 2});
        const unsigned count = kets ? 12 : 6;
        writer.entangle(count);
        writer.dense_gate(kets ? std::vector{9U, 0U, 11U, 4U, 5U} : std::vector{5U, 0U, 2U});
        writer.get({4, 0});
        writer.measure(ScriptWriter::sites(1, kets ? 8 : 5));
        writer.get({0, count - 1});
    }
    return kets ? in_parallel(writer.script, 2, 12) : writer.script;
}

}  // namespace herald::qsm::test
