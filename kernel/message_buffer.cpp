#include "herald/kernel/message_buffer.h"

#include <algorithm>

#include "herald/support/bytes.h"

namespace herald {
namespace {

/// Mends the events from `from` on, whose attachments have come to lie behind `offset` others.
void shift_attachments(MessageBuffer& buffer, std::size_t from, std::size_t offset) {
    if (offset == 0) return;
    for (Event& event : std::span(buffer.events).subspan(from)) {
        if (event.has_attachment()) event.payload[Event::attachment_word] += static_cast<std::uint32_t>(offset);
    }
}

}  // namespace

std::size_t MessageBuffer::packed_size() const {
    return sizeof(std::uint32_t) + sizeof earliest + 2 * sizeof(std::uint64_t) + std::span(events).size_bytes() +
           std::span(attachments).size_bytes();
}

void MessageBuffer::pack(std::uint32_t thread, std::vector<std::byte>& bytes) const {
    put(bytes, thread);
    put(bytes, earliest);
    // Events are most of the bytes, so they are copied without zeroing their place first.
    put(bytes, std::uint64_t{events.size()});
    const auto raw = std::as_bytes(std::span(events));
    bytes.insert(bytes.end(), raw.begin(), raw.end());
    put_list(bytes, attachments);
}

void MessageBuffer::append(const MessageBuffer& other) {
    earliest = std::min(earliest, other.earliest);
    const std::size_t from = events.size();
    events.insert(events.end(), other.events.begin(), other.events.end());
    shift_attachments(*this, from, attachments.size());
    attachments.insert(attachments.end(), other.attachments.begin(), other.attachments.end());
}

void unpack_buffers(std::span<const std::byte> bytes, std::span<MessageBuffer> inboxes) {
    for (ByteReader reader(bytes); !reader.done();) {
        MessageBuffer& inbox = inboxes[reader.take<std::uint32_t>()];
        inbox.earliest = std::min(inbox.earliest, reader.take<Time>());
        const std::size_t from = inbox.events.size();
        reader.append_list(inbox.events);
        shift_attachments(inbox, from, inbox.attachments.size());
        reader.append_list(inbox.attachments);
    }
}

}  // namespace herald
