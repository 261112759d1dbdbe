#include "herald/tests/gpu_qsm/backend/large/programs.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "herald/gpu_qsm/backend/elements.h"

namespace herald::qsm::large::test {
namespace {

class CaseMaker {
  public:
    CaseMaker(std::uint64_t seed, unsigned bits) : random_(seed), bits_(bits), amplitudes_(random_.chance(0.5)) {}

    Case make(unsigned steps) {
        Case made;
        made.sample = random_.bits();
        Evolve evolve{amplitudes_, false, 1U << bits_, {}, {}};
        unsigned stored = bits_;
        if (!amplitudes_ && random_.chance(0.4)) {
            stored -= below(4);
            evolve.steps.emplace_back(spread(stored));
        }
        const unsigned part = amplitudes_ ? 1 : 0;
        const unsigned high = random_.chance(0.6) ? 1 + below(stored - 1 - part) : 0;
        made.first = numbers(stored - high);
        if (high != 0) made.second = numbers(high + part);
        for (unsigned k = below(steps + 1); k > 0; --k) evolve.steps.emplace_back(local_step(k));
        if (random_.chance(0.7)) evolve.collapse = collapse();

        made.program.first.size = static_cast<std::uint32_t>(made.first.size());
        made.program.second.size = static_cast<std::uint32_t>(made.second.size());
        made.program.output.size = evolve.collapse ? 1U << std::popcount(evolve.collapse->kept_mask) : evolve.longest;
        made.program.work = std::move(evolve);
        return made;
    }

  private:
    unsigned below(unsigned bound) { return static_cast<unsigned>(random_.below(bound)); }
    double weight() { return 2 * random_.uniform() - 1; }

    /// `count` different numbers below `bound`, in any order.
    std::vector<unsigned> some(unsigned count, unsigned bound) {
        std::vector<unsigned> all(bound);
        std::iota(all.begin(), all.end(), 0U);
        for (unsigned k = 0; k < count; ++k) std::swap(all[k], all[k + below(bound - k)]);
        all.resize(count);
        return all;
    }

    /// Entries that may be taken for probabilities are positive.
    std::vector<double> numbers(unsigned bits) {
        std::vector<double> result(std::size_t{1} << bits);
        for (double& entry : result) entry = amplitudes_ ? weight() : 0.5 + random_.uniform();
        return result;
    }

    SpreadStep spread(unsigned stored) {
        SpreadStep step{{}, 1U << bits_};
        const unsigned plain = random_.chance(0.5) ? std::min(stored, 4U) : 0;
        for (unsigned k = 0; k < plain; ++k) step.basis.push_back(1U << k);
        for (const unsigned bit : some(stored - plain, bits_ - plain)) {
            step.basis.push_back((1U << bit | below(1U << bit)) << plain);
        }
        return step;
    }

    /// Rows have any of their columns, and now and then are those of the identity.
    LinearMap real_map(std::uint32_t rows) {
        const std::uint32_t width = random_.chance(0.4) ? std::min(rows, 16U) : 1 + below(std::min(rows, 3U));
        LinearMap map{rows, width, std::vector<Term>(std::size_t{rows} * width)};
        const std::vector<unsigned> firsts = some(rows, rows);
        for (std::uint32_t row = 0; row < rows; ++row) {
            Term* terms = &map.terms[std::size_t{row} * width];
            if (random_.chance(0.2)) {
                terms[0] = {row, 1};
                continue;
            }
            terms[0] = {firsts[row], 0.9 + random_.uniform() / 5};
            for (std::uint32_t k = 1; k < width; ++k) terms[k] = {(firsts[row] + k) % rows, weight() / (8 * width)};
        }
        return map;
    }

    LinearMap complex_map(std::uint32_t half) {
        const LinearMap real = real_map(half);
        const double imaginary = random_.chance(0.3) ? 0 : 0.4;
        LinearMap map{2 * half, 2 * real.width, std::vector<Term>(4 * real.terms.size())};
        for (std::size_t k = 0; k < real.terms.size(); ++k) {
            const auto [column, re] = real.terms[k];
            const double im = re * imaginary * weight();
            map.terms[2 * k] = {column, re};
            map.terms[2 * k + 1] = {half + column, -im};
            map.terms[2 * (real.terms.size() + k)] = {column, im};
            map.terms[2 * (real.terms.size() + k) + 1] = {half + column, re};
        }
        return map;
    }

    /// Often on some of the bits of an earlier step, so that gates get fused.
    LocalStep local_step(unsigned number) {
        const bool complex = amplitudes_ && random_.chance(0.9);
        const unsigned count = 1 + below(random_.chance(0.7) ? 2 : std::min(5U, bits_ - 4));
        std::vector<unsigned> bits = some(count, complex ? bits_ - 1 : bits_);
        if (random_.chance(0.5) && !used_.empty()) {
            bits = used_[used_.size() - 1 - below(std::min<unsigned>(3, used_.size()))];
            bits.resize(1 + below(static_cast<unsigned>(bits.size())));
            std::ranges::reverse(bits);
        }
        if (!complex || mask_of(bits) >> (bits_ - 1) == 0) used_.push_back(bits);
        const bool with_part = complex && mask_of(bits) >> (bits_ - 1) == 0;
        if (with_part) bits.push_back(bits_ - 1);

        LocalStep step{mask_of(bits), {}, {}, {}, static_cast<Draw>(static_cast<unsigned>(Draw::first_noise) + number)};
        const std::uint32_t rows = 1U << bits.size();
        for (std::uint32_t row = 0; row < rows; ++row) step.offsets.push_back(deposit(row, bits));
        const unsigned maps = random_.chance(0.2) ? 3 : 1;
        for (unsigned k = 0; k < maps; ++k) {
            step.maps.push_back(k == 1 ? LinearMap{} : with_part ? complex_map(rows / 2) : real_map(rows));
            step.cumulative.push_back((k + 1.0) / maps);
        }
        return step;
    }

    Collapse collapse() {
        Collapse made{{}, (1U << bits_) - 1, Draw::outcome, random_.chance(0.6)};
        for (const unsigned bit : some(1 + below(random_.chance(0.7) ? 4 : bits_ - 1), bits_ - (amplitudes_ ? 1 : 0))) {
            made.kept_mask ^= 1U << bit;
            if (made.rescales && random_.chance(0.7)) made.outcome_bits.push_back(bit);
        }
        return made;
    }

    Random random_;
    unsigned bits_;
    bool amplitudes_;
    std::vector<std::vector<unsigned>> used_;
};

}  // namespace

Case random_case(std::uint64_t seed, unsigned bits, unsigned steps) { return CaseMaker(seed, bits).make(steps); }

}  // namespace herald::qsm::large::test
