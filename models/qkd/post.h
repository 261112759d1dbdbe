#pragma once

#include "herald/kernel/context.h"
#include "herald/models/qkd/letters.h"
#include "herald/support/bytes.h"

/// Letters as the kernel's messages.
namespace herald::qkd {

enum class Kind : std::uint8_t { packet, frame_starts, frame_ends, request_starts };

/// A piece of a letter. The pieces of one letter have one time and consecutive keys, so nothing comes between them.
struct Packet {
    static constexpr Kind kind = Kind::packet;

    std::uint32_t address = 0;
    std::uint16_t checksum = 0;  ///< Of the whole letter, so that its content enters the digest.
    Topic topic{};
    std::uint8_t size = 0;
    std::array<std::byte, 112> body{};

    /// Only the last piece is not full.
    [[nodiscard]] bool is_last() const { return size < body.size(); }
    [[nodiscard]] std::uint32_t subject() const {
        return static_cast<std::uint32_t>(checksum) << 16U | static_cast<std::uint32_t>(topic) << 8U | size;
    }
};

/// What a node reminds itself of.
template <Kind of>
struct Reminder {
    static constexpr Kind kind = of;

    std::uint32_t address = 0;  ///< A session or a request.
};
using FrameStarts = Reminder<Kind::frame_starts>;
using FrameEnds = Reminder<Kind::frame_ends>;
using RequestStarts = Reminder<Kind::request_starts>;

template <class H>
inline constexpr std::size_t head_size = std::is_empty_v<H> ? 0 : sizeof(H);

/// Where a letter goes.
struct Envelope {
    NodeId target{};
    Time arrival;
    std::uint32_t address = 0;
};

/// Cuts letters into packets.
class Outbox {
  public:
    template <class H>
    void send(Context& context, const Envelope& envelope, const H& head, std::span<const typename H::Item> items = {}) {
        static_assert(std::is_empty_v<H> || std::has_unique_object_representations_v<H>);
        letter_.clear();
        put_raw(letter_, &head, head_size<H>);
        put_raw(letter_, items.data(), items.size_bytes());
        send_letter(context, envelope, H::topic);
    }

  private:
    void send_letter(Context& context, const Envelope& envelope, Topic topic) const;

    Bytes letter_;
};

/// Puts a node's letters together again.
class Inbox {
  public:
    /// Returns whether the letter is whole now. It can then be read until the next call.
    bool add(const Packet& packet) {
        if (whole_) letter_.clear();
        letter_.insert(letter_.end(), packet.body.begin(), packet.body.begin() + packet.size);
        whole_ = packet.is_last();
        return whole_;
    }

    template <class H>
    [[nodiscard]] H head() const {
        H head;
        if constexpr (head_size<H> != 0) std::memcpy(static_cast<void*>(&head), letter_.data(), sizeof head);
        return head;
    }

    template <class H>
    [[nodiscard]] std::vector<typename H::Item> items() const {
        const std::span bytes = std::span(letter_).subspan(head_size<H>);
        std::vector<typename H::Item> items(bytes.size() / sizeof(typename H::Item));
        if (!bytes.empty()) std::memcpy(static_cast<void*>(items.data()), bytes.data(), bytes.size());
        return items;
    }

  private:
    Bytes letter_;
    bool whole_ = false;
};

}  // namespace herald::qkd
