#pragma once

#include <cstdint>
#include <stdexcept>

namespace herald {

/// A handle to bits that are worked out at the end of the window, such as a measurement's outcome.
///
/// To use the bits, put the handle in a message as its member `outcome`. The receiver, which may be the sender itself,
/// sees a handle that is ready. A handle that is kept anywhere else never becomes ready, so it is never stale.
class Deferred {
  public:
    constexpr Deferred() = default;

    /// Makes a handle whose bits are not known yet. `ticket` is the issuer's own number for them.
    static constexpr Deferred pending(std::uint32_t ticket) { return {ticket, 0}; }
    static constexpr Deferred ready(std::uint32_t bits) { return {bits, 1}; }

    [[nodiscard]] constexpr bool is_ready() const { return ready_ != 0; }

    /// Returns the issuer's number for a pending handle, which is valid until the next window starts.
    [[nodiscard]] constexpr std::uint32_t ticket() const { return value_; }

    /// Returns the bits. Throws `std::logic_error` if the handle is not ready.
    [[nodiscard]] std::uint32_t bits() const {
        if (!is_ready()) {
            throw std::logic_error("an outcome was read before the end of its window; send it in a message instead");
        }
        return value_;
    }

  private:
    constexpr Deferred(std::uint32_t value, std::uint32_t is_ready) : value_(value), ready_(is_ready) {}

    std::uint32_t value_ = 0;
    std::uint32_t ready_ = 1;
};

}  // namespace herald
