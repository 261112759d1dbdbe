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

/// The messages that one type of node receives. Their kinds may be integers or enumerators of any types, and must
/// all differ in value.
template <Message... Messages>
class MessageSet {
  public:
    template <class M>
    static constexpr bool has = (std::same_as<M, Messages> || ...);

    /// Calls `visitor` with the message of `event`. Throws `std::logic_error` if that is not in the set.
    template <class Visitor>
    [[gnu::always_inline]] static void visit(const Context& context, const Event& event, const Visitor& visitor) {
        static_assert(((uses(kind_of<Messages>) == 1) && ...), "two messages of a set have the same kind");
        const std::uint8_t kind = event.kind();
        if (!((kind == kind_of<Messages> && (visitor(context.read<Messages>(event)), true)) || ...)) {
            throw std::logic_error("a message of the unknown kind " + std::to_string(kind) + " has come");
        }
    }

  private:
    template <Message M>
    static constexpr auto kind_of = static_cast<std::uint8_t>(M::kind);

    static constexpr int uses(std::uint8_t kind) { return (int{kind == kind_of<Messages>} + ...); }
};

/// This exists for its type alone, which `MessageUnion` takes.
template <Message... Some, Message... Others>
MessageSet<Some..., Others...> operator|(MessageSet<Some...>, MessageSet<Others...>);

/// The messages of all these sets.
template <class... Sets>
using MessageUnion = decltype((Sets() | ...));

}  // namespace herald
