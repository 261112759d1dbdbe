#pragma once

#include "herald/models/qkd/distill/bits.h"

/// Cascade (Brassard and Salvail), with all the questions of a round in one batch.
///
/// Each pass sees the bits in an order of its own. The sender discloses the parity of all the bits before a *cut*. Two
/// neighbouring cuts thus give the parity of the interval between them, and no interval is ever asked for twice.
namespace herald::qkd {

/// The public orders of the passes, for blocks of one size. The first pass keeps the order that it is given.
class Permutations {
  public:
    Permutations(std::uint32_t size, std::uint32_t passes);

    [[nodiscard]] std::uint32_t passes() const { return passes_; }
    /// The bits in the order of `pass`.
    [[nodiscard]] Bits permuted(std::uint32_t pass, const Bits& bits) const;
    /// These two convert between a place in the order of `pass` and the index of a bit in the block.
    [[nodiscard]] std::uint32_t bit_at(std::uint32_t pass, std::uint32_t place) const {
        return pass == 0 ? place : bit_at_[(pass - 1) * size_ + place];
    }
    [[nodiscard]] std::uint32_t place_of(std::uint32_t pass, std::uint32_t bit) const {
        return pass == 0 ? bit : place_of_[(pass - 1) * size_ + bit];
    }

  private:
    std::uint32_t size_;
    std::uint32_t passes_;
    std::vector<std::uint32_t> bit_at_;
    std::vector<std::uint32_t> place_of_;
};

/// Asks for the parity of the bits before `place` in a pass.
struct Cut {
    std::uint32_t pass : 8;
    std::uint32_t place : 24;
};

/// The sender's side, whose bits count as right.
class ParitySource {
  public:
    ParitySource(const Permutations& permutations, const Bits& bits);

    /// The parities at the cuts that each pass starts with, which depend on the estimate of the error rate.
    Bits opening(double error_rate);
    /// The parity at each of `cuts`.
    Bits answer(std::span<const Cut> cuts);

    /// The parities given out so far.
    [[nodiscard]] std::uint32_t leaked() const { return leaked_; }

  private:
    std::uint32_t size_;
    std::vector<Bits> running_;  ///< By pass. Bit i is the parity of the bits up to and with place i.
    std::uint32_t leaked_ = 0;
};

/// The receiver's side, which corrects its bits.
class Corrector {
  public:
    /// `permutations` must outlive the corrector.
    Corrector(const Permutations& permutations, Bits bits, double error_rate, std::span<const std::uint64_t> opening);

    /// Corrects what it can, and returns what it must know to go on. With no question left, all known parities agree.
    std::span<const Cut> questions();
    /// Takes the answers to the last questions.
    void learn(std::span<const std::uint64_t> answers);

    [[nodiscard]] const Bits& bits() const { return passes_.front().bits; }
    [[nodiscard]] std::uint32_t corrected() const { return corrected_; }
    [[nodiscard]] std::uint32_t leaked() const { return leaked_; }

  private:
    struct Pass {
        Bits bits;                            ///< In the pass's order, once it has begun.
        Bits cuts;                            ///< Set where the sender's parity is known.
        Bits parities;                        ///< The sender's, at those places.
        std::vector<std::uint32_t> suspects;  ///< A place in each interval that may hold an odd number of errors.
    };
    struct Interval {
        std::uint32_t from = 0;
        std::uint32_t to = 0;
        bool odd = false;
    };

    [[nodiscard]] static Interval interval_at(const Pass& pass, std::uint32_t place);
    /// Corrects the lone bits among a pass's suspects, and keeps only the starts of longer odd intervals.
    /// Returns whether it corrected any.
    bool narrow(std::uint32_t pass);
    void correct(std::uint32_t bit);
    void ask();

    const Permutations* permutations_;
    std::vector<Pass> passes_;
    std::uint32_t begun_ = 1;
    std::vector<Cut> asked_;
    std::uint32_t corrected_ = 0;
    std::uint32_t leaked_ = 0;
};

}  // namespace herald::qkd
