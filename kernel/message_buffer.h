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

    /// Returns the number of bytes that `pack` appends.
    [[nodiscard]] std::size_t packed_size() const;

    /// Appends the buffer to `bytes`, addressed to `thread` of another rank.
    void pack(std::uint32_t thread, std::vector<std::byte>& bytes) const;

    /// Appends the events of `other`, with their attachments.
    void append(const MessageBuffer& other);
};

/// Appends each buffer that was packed into `bytes` to the inbox of its thread. `inboxes` is indexed by thread.
void unpack_buffers(std::span<const std::byte> bytes, std::span<MessageBuffer> inboxes);

}  // namespace herald
