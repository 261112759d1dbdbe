#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "herald/kernel/context.h"

namespace herald {

/// A 64-bit value that needs no more alignment than the 32-bit ones beside it, so that small messages have no padding.
template <class T>
class Packed {
  public:
    Packed() = default;
    Packed(T value) : words_(std::bit_cast<std::array<std::uint32_t, 2>>(value)) {}
    operator T() const { return std::bit_cast<T>(words_); }

  private:
    std::array<std::uint32_t, 2> words_;
};

/// Throws `std::logic_error`, naming the node and the time, for an event whose kind its receiver does not know.
[[noreturn, gnu::cold, gnu::noinline]] inline void reject_message(const Context& context, const Event& event) {
    throw std::logic_error("node " + std::to_string(index_of(context.self())) + " got a message of unknown kind " +
                           std::to_string(event.kind()) + " at " + std::to_string(context.now().ps) + " ps");
}

/// The messages that one type of node receives. Their kinds may be integers or enumerators of any types, and must
/// all differ in value.
template <Message... Messages>
class MessageSet {
  public:
    /// Calls `visitor` with the message of `event`. Throws `std::logic_error` if that is not in the set.
    template <class Visitor>
    [[gnu::always_inline]] static void visit(const Context& context, const Event& event, const Visitor& visitor) {
        static_assert(((uses(kind_of<Messages>) == 1) && ...), "two messages of a set have the same kind");
        const std::uint8_t kind = event.kind();
        if (!((kind == kind_of<Messages> && (visitor(context.read<Messages>(event)), true)) || ...)) {
            reject_message(context, event);
        }
    }

  private:
    template <Message M>
    static constexpr auto kind_of = static_cast<std::uint8_t>(M::kind);

    static constexpr int uses(std::uint8_t kind) { return (int{kind == kind_of<Messages>} + ...); }
};

}  // namespace herald
