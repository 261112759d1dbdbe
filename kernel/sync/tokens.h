#pragma once

#include <cstdint>
#include <set>
#include <vector>

namespace herald {

/// An exact sum of the tokens by which a relaxed round detects its end. A token with the exponent i is worth 2^-i, so
/// it can be halved without limit.
class Tokens {
  public:
    [[nodiscard]] bool empty() const { return whole_ == 0 && fractions_.empty(); }
    /// Returns whether the tokens add up to exactly `whole`.
    [[nodiscard]] bool equals(std::uint64_t whole) const { return whole_ == whole && fractions_.empty(); }

    /// Adds a token worth 2^-`exponent`.
    void add(std::uint64_t exponent) {
        while (exponent > 0 && fractions_.erase(exponent) != 0) --exponent;
        if (exponent == 0) {
            ++whole_;
        } else {
            fractions_.insert(exponent);
        }
    }

    /// Halves the largest token, of which there must be one. Removes one half, and returns its exponent.
    std::uint64_t split_off() {
        std::uint64_t half = 1;
        if (whole_ > 0) {
            --whole_;
        } else {
            half += fractions_.extract(fractions_.begin()).value();
        }
        add(half);
        return half;
    }

    /// Removes all tokens, and returns their exponents.
    std::vector<std::uint64_t> take_all() {
        std::vector<std::uint64_t> exponents(whole_, 0);
        exponents.insert(exponents.end(), fractions_.begin(), fractions_.end());
        *this = {};
        return exponents;
    }

  private:
    std::uint64_t whole_ = 0;
    std::set<std::uint64_t> fractions_;
};

}  // namespace herald
