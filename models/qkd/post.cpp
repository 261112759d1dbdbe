#include "herald/models/qkd/post.h"

#include <algorithm>

#include <xxhash.h>

namespace herald::qkd {

void Outbox::send_letter(Context& context, const Envelope& envelope, Topic topic) const {
    const auto checksum = static_cast<std::uint16_t>(XXH3_64bits(letter_.data(), letter_.size()));
    Packet packet{envelope.address, checksum, topic};
    std::span<const std::byte> rest = letter_;
    do {
        packet.size = static_cast<std::uint8_t>(std::min(rest.size(), packet.body.size()));
        std::ranges::copy(rest.first(packet.size), packet.body.begin());
        rest = rest.subspan(packet.size);
        context.send(envelope.target, envelope.arrival, packet);
    } while (!packet.is_last());
}

}  // namespace herald::qkd
