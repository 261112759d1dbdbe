#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "herald/models/qkd/distill/cascade.h"

/// The messages that QKD nodes exchange. Each has an address, a header, and a list of items of any length.
namespace herald::qkd {

/// What a message is about. The type decides whether its address is a session or a hop.
enum class MessageType : std::uint8_t {
    // Addressed to a session.
    photons,
    detections,
    matches,
    sample,
    estimate,
    questions,
    parities,
    check,
    verdict,
    // Addressed to a hop of a request.
    want,
    grant,
    padded,
    receipt,
};

/// The names in the trace, in the order of `MessageType`.
inline constexpr auto message_names =
    std::to_array<std::string_view>({"photons", "detections", "matches", "sample", "estimate", "questions", "parities",
                                     "check", "verdict", "want", "grant", "padded", "receipt"});

/// The base of every header. It ties the header to a message type, and to the type of the items that follow it.
template <MessageType about, class ItemType = std::uint64_t>
struct Header {
    static constexpr MessageType type = about;
    using Item = ItemType;
};

/// Over the fibre: a pulse list of the photons of one frame.
struct Photons : Header<MessageType::photons, std::uint16_t> {
    std::uint64_t frame = 0;
};

/// To the sender: a pulse list of the pulses that clicked, with the receiver's bases and without its bits.
struct Detections : Header<MessageType::detections, std::uint16_t> {};

/// The answer for 64 detections.
struct MatchWord {
    std::uint64_t same_basis = 0;
    /// The sender's bits. They are no part of the protocol, and serve only to report the true error rate.
    std::uint64_t audit = 0;
};
/// To the receiver: the answer to a `Detections` message.
struct Matches : Header<MessageType::matches, MatchWord> {};

/// To the receiver: the sender's bits at the places that `seed` stands for.
struct Sample : Header<MessageType::sample> {
    std::uint64_t block = 0;
    std::uint64_t seed = 0;
};

/// To the sender: how many bits of the sample differ.
struct Estimate : Header<MessageType::estimate> {
    std::uint64_t block = 0;
    std::uint64_t errors = 0;
};

/// To the sender: the cuts whose parities Cascade needs next.
struct Questions : Header<MessageType::questions, Cut> {
    std::uint64_t block = 0;
};

/// To the receiver: Cascade's opening, and after that the answers to each batch of questions.
struct Parities : Header<MessageType::parities> {
    std::uint64_t block = 0;
};

/// To the sender: a hash of the corrected block.
struct Check : Header<MessageType::check> {
    std::uint64_t block = 0;
    std::uint64_t seed = 0;
    std::uint64_t hash = 0;
    std::uint64_t corrected = 0;
};

/// To the receiver: whether the hashes agree, and if so how to amplify the block, and how many of its keys to store.
struct Verdict : Header<MessageType::verdict> {
    std::uint64_t block = 0;
    std::uint64_t seed = 0;
    std::uint32_t verified = 0;
    std::uint32_t stored = 0;
};

/// A message that holds only a number of keys.
template <MessageType about>
struct KeyCount : Header<about> {
    std::uint64_t keys = 0;
};
/// From a session's receiver, which has more keys to pass along the hop.
using Want = KeyCount<MessageType::want>;
/// From the session's sender: the next keys of the pool are their pads.
using Grant = KeyCount<MessageType::grant>;
/// Back along the path: the responder has more keys.
using Receipt = KeyCount<MessageType::receipt>;

/// Along a hop: end-to-end keys, each under a one-time pad.
struct Padded : Header<MessageType::padded> {};

}  // namespace herald::qkd
