#include "herald/gpu_qsm/circuit/catalog.h"

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/encoding.h"

namespace herald::qsm {

template <class Entry>
std::uint32_t Catalog::Entries<Entry>::add(const Entry& entry) {
    ByteWriter encoding;
    write_entry(encoding, entry);
    const auto [place, is_new] =
        by_encoding.try_emplace(std::string(encoding.bytes()), static_cast<std::uint32_t>(entries.size()));
    if (is_new) entries.push_back(entry);
    return place->second;
}

template <class Entry>
const Entry& Catalog::Entries<Entry>::at(std::uint32_t id, const char* noun) const {
    if (id >= entries.size()) throw Error(fmt::format("the catalog has no {} {}", noun, id));
    return entries[id];
}

CircuitId Catalog::add(const Circuit& circuit) {
    has_jumps_ |= circuit.has_kraus();
    return CircuitId{circuits_.add(circuit)};
}

PreparationId Catalog::add(const Preparation& preparation) { return PreparationId{preparations_.add(preparation)}; }

NoiseId Catalog::add(const IdleNoise& noise) {
    has_jumps_ |= noise.damping() > 0;
    return NoiseId{noises_.add(noise)};
}

const Circuit& Catalog::operator[](CircuitId id) const {
    return circuits_.at(static_cast<std::uint32_t>(id), "circuit");
}

const Preparation& Catalog::operator[](PreparationId id) const {
    return preparations_.at(static_cast<std::uint32_t>(id), "preparation");
}

const IdleNoise& Catalog::operator[](NoiseId id) const {
    return noises_.at(static_cast<std::uint32_t>(id), "idle noise");
}

}  // namespace herald::qsm
