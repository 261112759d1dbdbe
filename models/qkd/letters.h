#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "herald/models/qkd/distill/cascade.h"

/// All that nodes tell each other. A *letter* has an address, a head, and a list of items of any length.
namespace herald::qkd {

enum class Topic : std::uint8_t {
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
    // Addressed to a leg of a request.
    want,
    grant,
    padded,
    receipt,
};

inline constexpr auto topic_names =
    std::to_array<std::string_view>({"photons", "detections", "matches", "sample", "estimate", "questions", "parities",
                                     "check", "verdict", "want", "grant", "padded", "receipt"});

template <Topic about, class ItemType = std::uint64_t>
struct Head {
    static constexpr Topic topic = about;
    using Item = ItemType;
};

/// Over the fibre: a pulse list of the photons of one frame.
struct Photons : Head<Topic::photons, std::uint16_t> {
    std::uint64_t frame = 0;
};

/// To the sender: a pulse list of the pulses that clicked, with the receiver's bases and without its bits.
struct Detections : Head<Topic::detections, std::uint16_t> {};

/// The answer for 64 detections.
struct MatchWord {
    std::uint64_t same_basis = 0;
    /// The sender's bits. They are no part of the protocol, and serve only to report the true error rate.
    std::uint64_t audit = 0;
};
struct Matches : Head<Topic::matches, MatchWord> {};

/// To the receiver: the sender's bits at the places that `seed` stands for.
struct Sample : Head<Topic::sample> {
    std::uint64_t block = 0;
    std::uint64_t seed = 0;
};

/// To the sender: how many bits of the sample differ.
struct Estimate : Head<Topic::estimate> {
    std::uint64_t block = 0;
    std::uint64_t errors = 0;
};

struct Questions : Head<Topic::questions, Cut> {
    std::uint64_t block = 0;
};

/// To the receiver: Cascade's opening, and after that the answers to each batch of questions.
struct Parities : Head<Topic::parities> {
    std::uint64_t block = 0;
};

/// To the sender: a hash of the corrected block.
struct Check : Head<Topic::check> {
    std::uint64_t block = 0;
    std::uint64_t seed = 0;
    std::uint64_t hash = 0;
    std::uint64_t corrected = 0;
};

/// To the receiver: whether the hashes agree, and if so how to amplify the block, and how many of its keys to store.
struct Verdict : Head<Topic::verdict> {
    std::uint64_t block = 0;
    std::uint64_t seed = 0;
    std::uint32_t verified = 0;
    std::uint32_t stored = 0;
};

template <Topic about>
struct KeyCount : Head<about> {
    std::uint64_t keys = 0;
};
/// From a session's receiver, which has more keys to pass along the leg.
using Want = KeyCount<Topic::want>;
/// From the session's sender: the next keys of the pool are their pads.
using Grant = KeyCount<Topic::grant>;
/// Back along the path: the responder has more keys.
using Receipt = KeyCount<Topic::receipt>;

/// Along a leg: end-to-end keys, each under a one-time pad.
struct Padded : Head<Topic::padded> {};

}  // namespace herald::qkd
