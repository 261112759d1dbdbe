#include "herald/models/qkd/protocols/transport.h"

#include <algorithm>

#include <xxhash.h>

namespace herald::qkd {

void Packetizer::send_message(Context& context, const Destination& destination, MessageType type) const {
    const auto checksum = static_cast<std::uint16_t>(XXH3_64bits(message_.data(), message_.size()));
    Packet packet{destination.address, checksum, type};
    std::span<const std::byte> rest = message_;
    do {
        packet.size = static_cast<std::uint8_t>(std::min(rest.size(), packet.body.size()));
        std::ranges::copy(rest.first(packet.size), packet.body.begin());
        rest = rest.subspan(packet.size);
        context.send(destination.target, destination.arrival, packet);
    } while (!packet.is_last());
}

}  // namespace herald::qkd
