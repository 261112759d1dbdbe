#pragma once

#include "herald/kernel/context.h"
#include "herald/models/qkd/protocols/messages.h"
#include "herald/support/bytes.h"

/// Carries messages of any length in the kernel's events, which have a fixed size.
namespace herald::qkd {

/// The kinds of event that a QKD node receives.
enum class Kind : std::uint8_t { packet, frame_starts, frame_ends, request_starts };

/// A piece of a message. The pieces of one message have one time and consecutive keys, so nothing comes between them.
struct Packet {
    static constexpr Kind kind = Kind::packet;

    std::uint32_t address = 0;
    std::uint16_t checksum = 0;  ///< Of the whole message, so that its content enters the digest.
    MessageType type{};
    std::uint8_t size = 0;
    std::array<std::byte, 112> body{};

    /// Only the last piece is not full.
    [[nodiscard]] bool is_last() const { return size < body.size(); }
    [[nodiscard]] std::uint32_t subject() const {
        return static_cast<std::uint32_t>(checksum) << 16U | static_cast<std::uint32_t>(type) << 8U | size;
    }
};

/// An event that a node schedules for itself.
template <Kind of>
struct Timer {
    static constexpr Kind kind = of;

    std::uint32_t address = 0;  ///< A session or a request.
};
using FrameStarts = Timer<Kind::frame_starts>;
using FrameEnds = Timer<Kind::frame_ends>;
using RequestStarts = Timer<Kind::request_starts>;

/// The bytes that a header takes in a message.
template <class H>
inline constexpr std::size_t header_size = std::is_empty_v<H> ? 0 : sizeof(H);

/// A message's receiver, its time of arrival, and the session or hop that it is about.
struct Destination {
    NodeId target{};
    Time arrival;
    std::uint32_t address = 0;
};

/// Cuts messages into packets.
class Packetizer {
  public:
    /// Sends `header` and then `items` as one message.
    template <class H>
    void send(Context& context, const Destination& destination, const H& header,
              std::span<const typename H::Item> items = {}) {
        static_assert(std::is_empty_v<H> || std::has_unique_object_representations_v<H>);
        message_.clear();
        put_raw(message_, &header, header_size<H>);
        put_raw(message_, items.data(), items.size_bytes());
        send_message(context, destination, H::type);
    }

  private:
    void send_message(Context& context, const Destination& destination, MessageType type) const;

    Bytes message_;
};

/// Joins the packets that one node receives into messages.
class Reassembler {
  public:
    /// Adds the next packet, and returns whether the message is now complete. It can then be read until the next call.
    bool add(const Packet& packet) {
        if (whole_) message_.clear();
        message_.insert(message_.end(), packet.body.begin(), packet.body.begin() + packet.size);
        whole_ = packet.is_last();
        return whole_;
    }

    /// The header of the complete message. `H` must match the message's type.
    template <class H>
    [[nodiscard]] H header() const {
        H header;
        if constexpr (header_size<H> != 0) std::memcpy(static_cast<void*>(&header), message_.data(), sizeof header);
        return header;
    }

    /// The items of the complete message.
    template <class H>
    [[nodiscard]] std::vector<typename H::Item> items() const {
        const std::span bytes = std::span(message_).subspan(header_size<H>);
        std::vector<typename H::Item> items(bytes.size() / sizeof(typename H::Item));
        if (!bytes.empty()) std::memcpy(static_cast<void*>(items.data()), bytes.data(), bytes.size());
        return items;
    }

  private:
    Bytes message_;
    bool whole_ = false;
};

}  // namespace herald::qkd
