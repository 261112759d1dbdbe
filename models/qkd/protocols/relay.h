#pragma once

#include <deque>
#include <map>
#include <stdexcept>

#include "herald/models/qkd/distill/bits.h"
#include "herald/models/qkd/protocols/environment.h"

namespace herald::qkd {

/// Keys of one size, first in and first out. A key that is taken is gone. In a row of words, each key starts a word.
class KeyQueue {
  public:
    explicit KeyQueue(std::uint32_t key_size) : key_words_(words_for(key_size)) {}

    [[nodiscard]] std::uint64_t size() const { return words_.size() / key_words_; }

    /// Appends a row of keys.
    void add(std::span<const std::uint64_t> keys) { words_.insert(words_.end(), keys.begin(), keys.end()); }

    /// Removes the oldest `keys` keys, and returns them as a row. Throws `std::logic_error` if there are too few.
    Words take(std::uint64_t keys) {
        if (keys > size()) throw std::logic_error("a node lacks a key that its neighbour has used");
        const auto end = words_.begin() + static_cast<std::ptrdiff_t>(keys * key_words_);
        Words taken(words_.begin(), end);
        words_.erase(words_.begin(), end);
        return taken;
    }

  private:
    std::size_t key_words_;
    std::deque<std::uint64_t> words_;
};

/// A node's key pools, and its part in carrying end-to-end keys.
///
/// The initiator draws keys, and each hop passes them on under one-time pads from its session's pool. Only a session's
/// sender decides what goes into the pool and what each key is used for. The receiver does as the sender's messages
/// say, in their order, so the two pools never disagree. To pass keys against the direction of the photons, it first
/// asks.
class Relay {
  public:
    explicit Relay(Environment& environment) : environment_(&environment) {}

    /// Cuts keys from a session's new secret bits, and stores them until the pool is full or `most` are stored.
    /// Returns how many it stored. Bits that are short of a key wait for the next.
    std::uint32_t store(std::uint32_t session, const Bits& secret, std::uint32_t most = UINT32_MAX);

    /// At the sender of a session: deals the pool's keys, one at a time and in turn, to the hops that want some.
    void serve(Context& context, std::uint32_t session);

    /// At the initiator: sends new keys until the request's window is full or it has enough.
    void draw_keys(Context& context, std::uint32_t request);

    /// Each of these handles a message that is addressed to `hop`, which has this node at one end.
    void receive(Context& context, std::uint32_t hop, const Want& want);
    void receive(Context& context, std::uint32_t hop, const Grant& grant);
    void receive(Context& context, std::uint32_t hop, const Padded& padded, Words keys);
    void receive(Context& context, std::uint32_t hop, const Receipt& receipt);

  private:
    struct Pool {
        KeyQueue keys;
        Bits rest{};
        // At the sender.
        std::map<std::uint32_t, std::uint64_t> wanted{};  ///< By hop, and never zero.
        std::uint32_t next_hop = 0;                       ///< Where the turn stands.
    };
    struct Origin {
        std::uint64_t drawn = 0;
        std::uint64_t confirmed = 0;
    };

    [[nodiscard]] const Network& network() const { return environment_->network; }
    [[nodiscard]] ClassicalLink link_of(const Context& context, std::uint32_t hop) const;
    /// Whether this node is the sender of the hop's session.
    [[nodiscard]] bool decides(const Context& context, std::uint32_t hop) const;
    Pool& pool_of(std::uint32_t session);
    KeyQueue& queue_of(std::uint32_t hop);
    Words take_pads(const Context& context, std::uint32_t hop, std::uint64_t keys);

    void pass_on(Context& context, std::uint32_t hop, std::span<const std::uint64_t> keys);
    void send_padded(Context& context, std::uint32_t hop, std::uint64_t keys);

    Environment* environment_;
    std::map<std::uint32_t, Pool> pools_;  ///< By session.
    /// By hop. Where the hop starts, the keys that wait for pads; where it ends, the pads that have been granted.
    std::map<std::uint32_t, KeyQueue> queues_;
    std::map<std::uint32_t, Origin> origins_;  ///< By request.
};

}  // namespace herald::qkd
