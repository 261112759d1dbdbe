#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include "herald/kernel/deferred.h"
#include "herald/kernel/event_key.h"

namespace herald {

/// A message on its way to a node. Small messages lie in `payload`; the others lie in an `Attachment`.
struct alignas(32) Event {
    static constexpr std::uint32_t attached_flag = 1U << 7U;
    /// The word of `payload` that says where the attachment lies.
    static constexpr std::size_t attachment_word = 1;

    EventKey key;
    std::uint32_t address;  ///< The target, above `attached_flag` and seven bits of kind.
    std::array<std::uint32_t, 3> payload;

    [[nodiscard]] NodeId target() const { return NodeId{address >> 8U}; }
    [[nodiscard]] std::uint8_t kind() const { return static_cast<std::uint8_t>(address & (attached_flag - 1)); }
    [[nodiscard]] bool has_attachment() const { return (address & attached_flag) != 0; }
};
static_assert(sizeof(Event) == 32);

/// Some of one node's events, which stay where the kernel stores them.
using EventList = std::span<const Event* const>;

/// The body of a message that is too large for its event, or that carries an outcome.
struct alignas(64) Attachment {
    Deferred outcome;
    std::array<std::byte, 120> body;
};

/// Plain data with a `kind`, an enumerator below 128 by which its receiver tells it from other messages.
template <class M>
concept Message = std::is_trivially_copyable_v<M> && sizeof(M) <= sizeof(Attachment::body) &&
                  static_cast<std::uint32_t>(M::kind) < Event::attached_flag;

/// A message with a member `Deferred outcome`, which the kernel makes ready before the message arrives.
template <class M>
concept CarriesOutcome = Message<M> && std::same_as<decltype(M::outcome), Deferred>;

/// A large message may put one word of its own first in its event, where `Node::expect` finds it.
template <class M>
concept HasSubject = requires(const M& message) {
    { message.subject() } -> std::same_as<std::uint32_t>;
};

/// A message of at most 12 bytes, without padding, floating point or an outcome. It travels inside its event, and its
/// bytes enter the digest. Any other message travels in an `Attachment`.
template <class M>
concept FitsInEvent = Message<M> && !CarriesOutcome<M> && sizeof(M) <= sizeof(Event::payload) &&
                      (std::has_unique_object_representations_v<M> || std::is_empty_v<M>);

}  // namespace herald
