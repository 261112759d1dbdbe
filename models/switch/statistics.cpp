#include "herald/models/switch/statistics.h"

namespace herald::egs {

void FlowStatistics::add(const FlowStatistics& other) {
    requests += other.requests;
    delivered += other.delivered;
    attempts += other.attempts;
    false_heralds += other.false_heralds;
    services.add(other.services);
    responses.add(other.responses);
    pairs.add(other.pairs);
}

void HubStatistics::add(const HubStatistics& other) {
    queries += other.queries;
    refused_claims += other.refused_claims;
    for (std::size_t phase = 0; phase < phases.size(); ++phase) {
        phases[phase].add(other.phases[phase]);
        last_phases[phase] += other.last_phases[phase];
    }
    for (std::size_t batch = 0; batch < batches.size(); ++batch) batches[batch].add(other.batches[batch]);
    responses.add(other.responses);
}

Bytes Statistics::pack() const {
    Bytes bytes;
    put(bytes, hub);
    timeline.put_into(bytes);
    for (const FlowStatistics& flow : flows) put(bytes, flow);
    return bytes;
}

void Statistics::add_packed(const Bytes& bytes) {
    ByteReader reader(bytes);
    hub.add(reader.take<HubStatistics>());
    timeline.add_from(reader);
    for (FlowStatistics& flow : flows) flow.add(reader.take<FlowStatistics>());
}

}  // namespace herald::egs
