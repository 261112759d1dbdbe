#include <cmath>
#include <complex>
#include <numeric>

#include "herald/tests/gpu_qsm/backend/large/programs.h"

namespace herald::qsm::large::test {
namespace {

using Numbers = std::vector<double>;

Numbers tensor_product(const Numbers& low, const Numbers& high, bool amplitudes) {
    Numbers result;
    if (!amplitudes) {
        for (const double b : high) {
            for (const double a : low) result.push_back(a * b);
        }
        return result;
    }
    const std::size_t m = low.size() / 2;
    const std::size_t n = high.size() / 2;
    result.resize(2 * m * n);
    for (std::size_t j = 0; j < m * n; ++j) {
        const auto entry = std::complex(low[j % m], low[m + j % m]) * std::complex(high[j / m], high[n + j / m]);
        result[j] = entry.real();
        result[m * n + j] = entry.imag();
    }
    return result;
}

Numbers after_local(const LocalStep& step, std::uint64_t sample, const Numbers& before) {
    const LinearMap& map = step.maps[choose(step.cumulative, uniform(sample, step.draw))];
    if (map.rows == 0) return before;
    Numbers after(before.size());
    const std::uint32_t* offsets = step.offsets.data();
    const double* in = before.data();
    for (std::uint32_t base = 0; base < before.size(); ++base) {
        if ((base & step.mask) != 0) continue;
        const Term* term = map.terms.data();
        for (std::uint32_t row = 0; row < map.rows; ++row) {
            double sum = 0;
            for (std::uint32_t k = 0; k < map.width; ++k, ++term)
                sum += term->weight * in[base | offsets[term->column]];
            after[base | offsets[row]] = sum;
        }
    }
    return after;
}

Numbers after_spread(const SpreadStep& step, const Numbers& before) {
    Numbers after(step.size);
    for (std::size_t j = 0; j < before.size(); ++j) {
        std::uint32_t to = 0;
        for (std::size_t k = 0; k < step.basis.size(); ++k) to ^= (j >> k & 1U) * step.basis[k];
        after[to] = before[j];
    }
    return after;
}

Result collapsed(const Collapse& collapse, bool amplitudes, std::uint64_t sample, const Numbers& state) {
    std::vector<Numbers> parts(std::size_t{1} << collapse.outcome_bits.size());
    for (std::uint32_t j = 0; j < state.size(); ++j) {
        std::uint32_t outcome = 0;
        std::uint32_t rest = j & ~collapse.kept_mask;
        for (std::size_t k = 0; k < collapse.outcome_bits.size(); ++k) {
            outcome |= (j >> collapse.outcome_bits[k] & 1U) << k;
            rest &= ~(1U << collapse.outcome_bits[k]);
        }
        if (rest == 0) parts[outcome].push_back(state[j]);
    }
    if (!collapse.rescales) return {0, parts[0]};

    Numbers probabilities;
    for (const Numbers& part : parts) {
        const double p = amplitudes ? std::inner_product(part.begin(), part.end(), part.begin(), 0.0) : part[0];
        probabilities.push_back(p > impossible ? p : 0);
    }
    Numbers cumulative(parts.size());
    std::partial_sum(probabilities.begin(), probabilities.end(), cumulative.begin());
    const std::size_t outcome = choose(cumulative, uniform(sample, collapse.draw) * cumulative.back());
    for (double& entry : parts[outcome])
        entry /= amplitudes ? std::sqrt(probabilities[outcome]) : probabilities[outcome];
    return {static_cast<std::uint32_t>(outcome), parts[outcome]};
}

}  // namespace

Result interpreted(const Case& given) {
    const auto& evolve = std::get<Evolve>(given.program.work);
    Numbers state = given.second.empty() ? given.first : tensor_product(given.first, given.second, evolve.amplitudes);
    for (const Step& step : evolve.steps) {
        const auto* spread = std::get_if<SpreadStep>(&step);
        state = spread != nullptr ? after_spread(*spread, state)
                                  : after_local(std::get<LocalStep>(step), given.sample, state);
    }
    return evolve.collapse ? collapsed(*evolve.collapse, evolve.amplitudes, given.sample, state) : Result{0, state};
}

}  // namespace herald::qsm::large::test
