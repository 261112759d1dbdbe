#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// Events on their way to another worker. An event's attachment word is an index into `attachments`.
struct MessageBuffer {
    std::vector<Event> events;
    std::vector<Attachment> attachments;
    Time earliest = never;  ///< When the first of them is due.

    [[nodiscard]] bool empty() const { return events.empty(); }
    void clear() {
        events.clear();
        attachments.clear();
        earliest = never;
    }

    /// The bytes that `pack` appends.
    [[nodiscard]] std::size_t packed_size() const;

    /// Appends this mail to `bytes`, addressed to `thread` of another rank.
    void pack(std::uint32_t thread, std::vector<std::byte>& bytes) const;

    /// Adds the events of `other`.
    void append(const MessageBuffer& other);
};

/// Adds each mail that is packed in `bytes` to the inbox of its thread.
void unpack_buffers(std::span<const std::byte> bytes, std::span<MessageBuffer> inboxes);

}  // namespace herald
