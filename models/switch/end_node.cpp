#include "herald/models/switch/end_node.h"

namespace herald::egs {

StateSet::StateSet(const Star& star) {
    for (const EndNodeSpec& spec : star.end_nodes) idle_noise.push_back(hardware::add_idle_noise(catalog, spec.memory));
    for (std::size_t flow = 0; flow < star.flows.size(); ++flow) {
        const double fidelity = star.flows[flow].fidelity;
        const bool as_before = flow > 0 && fidelity == star.flows[flow - 1].fidelity;
        heralded.push_back(as_before ? heralded.back()
                                     : hardware::add_heralded_states(catalog, star.bsm.encoding, fidelity));
    }
}

EndNode::EndNode(Environment& environment, NodeId id)
    : environment_(environment),
      star_(environment.star),
      spec_(star_.end_node(id)),
      id_(id),
      survival_(spec_.memory.efficiency * spec_.arm.transmittance),
      backlogs_(star_.policy.discipline == Discipline::slq ? spec_.flows.size() : 0),
      qubits_(spec_.qubits) {
    for (MemoryIndex memory = 0; memory < spec_.qubits; ++memory) free_.push_back(memory);
}

void EndNode::start(Context& context) {
    for (const std::uint32_t flow : spec_.flows) {
        schedule_at_rate(context, star_.flows[flow].rate, star_.stop, Arrival{flow});
    }
}

EndNode::Backlog* EndNode::backlog_of(std::uint32_t flow) {
    return !backlogs_.empty() && side_in(flow) == 0 ? &backlogs_[star_.flows[flow].place] : nullptr;
}

std::uint32_t EndNode::offer_for(std::uint32_t flow) {
    const Backlog* backlog = backlog_of(flow);
    const std::uint32_t waiting = backlog == nullptr
                                      ? Answer::any_length
                                      : static_cast<std::uint32_t>(backlog->requests.size()) - backlog->promised;
    return offered_length(waiting, !free_.empty());
}

void EndNode::receive(Context& context, Arrival arrival) {
    ++environment_.statistics.flows[arrival.flow].requests;
    if (Backlog* backlog = backlog_of(arrival.flow)) {
        backlog->requests.push_back(context.now());
    } else {
        context.send(star_.hub_id(), context.now() + spec_.uplink, Submission{arrival.flow, context.now()});
    }
    schedule_at_rate(context, star_.flows[arrival.flow].rate, star_.stop, arrival);
}

void EndNode::receive(Context& context, Query query) {
    context.send(star_.hub_id(), context.now() + spec_.uplink,
                 Answer{query.analyser, query.place, offer_for(query.flow)});
}

void EndNode::receive(Context& context, Claim claim) {
    Grant grant{claim.analyser};
    if (offer_for(claim.flow) > 0) {
        if (Backlog* backlog = backlog_of(claim.flow)) ++backlog->promised;
        grant.memory = free_.front();
        free_.pop_front();
        qubits_[grant.memory].service.flow = claim.flow;
        grant.earliest_round = qubits_[grant.memory].round + spec_.memory.rest;
    }
    context.send(star_.hub_id(), context.now() + spec_.uplink, grant);
}

void EndNode::receive(Context& /*context*/, Release release) {
    if (Backlog* backlog = backlog_of(qubits_[release.memory].service.flow)) --backlog->promised;
    free_.push_front(release.memory);
}

void EndNode::receive(Context& context, const Start& start) {
    const MemoryIndex memory = start.memories[side_in(start.flow)];
    Qubit& qubit = qubits_[memory];
    qubit.service = start;
    qubit.attempt = {};
    if (Backlog* backlog = backlog_of(start.flow)) {
        qubit.service.requested = backlog->requests.front();
        backlog->requests.pop_front();
        --backlog->promised;
    }
    emit(context, memory, start.first_round);
}

[[gnu::always_inline]] inline void EndNode::receive(Context& context, Report report) {
    Qubit& qubit = qubits_[report.memory];
    if (qubit.attempt.judge(star_.bsm.encoding, report) != Attempt::Step::heralded) [[likely]] {
        emit(context, report.memory, qubit.round + star_.flows[qubit.service.flow].period);
        return;
    }
    if (qubit.round + star_.flows[qubit.service.flow].last_report < star_.stop) take_pair(context, qubit);
    free_.push_back(report.memory);
}

/// Under Barrett–Kok a memory emits in the first round by an even chance, and otherwise in the second.
void EndNode::emit(Context& context, MemoryIndex memory, Time round) {
    Qubit& qubit = qubits_[memory];
    const std::uint64_t bits = context.random().bits();
    qubit.round = round;
    if (qubit.attempt.in_second_round) {
        qubit.emits = !qubit.emits;
    } else {
        qubit.first_round = round;
        qubit.emits = ((bits & 1U) != 0) | (star_.bsm.encoding == hardware::Encoding::single_heralded);
    }
    const bool arrives = qubit.emits & (unit_interval(bits) < survival_);
    context.send(star_.hub_id(), round, Photon{memory, qubit.emits, arrives});
}

/// The end that hears first creates the state, and the other has it read out.
void EndNode::take_pair(Context& context, const Qubit& qubit) {
    const std::uint32_t index = qubit.service.flow;
    const Flow& flow = star_.flows[index];
    hardware::PauliWeights estimate = hardware::werner(flow.fidelity);
    std::array<qsm::Qubit, 2> names;
    std::array<Time, 2> held;
    for (std::size_t side = 0; side < 2; ++side) {
        const EndNodeSpec& spec = star_.end_node(flow.ends[side]);
        names[side] =
            hardware::QubitNamer{spec.first_site, 0, 1}.name(qubit.service.memories[side], qubit.service.serial);
        held[side] = qubit.round - qubit.first_round + spec.arm.photon_delay + spec.arm.report_delay;
        if (star_.formalism == qsm::Formalism::bell_diagonal) hardware::decohere(estimate, spec.memory, held[side]);
    }

    // The switch reports to the initiator first.
    const std::size_t own = side_in(index);
    const std::size_t first =
        star_.end_node(flow.ends[0]).arm.report_delay <= star_.end_node(flow.ends[1]).arm.report_delay ? 0 : 1;
    const auto stamp = [&] { return qsm::Stamp{context.key(), context.random().bits()}; };
    if (own == first)
        environment_.qsm.set(stamp(), environment_.states.heralded[index].state_after(qubit.attempt.truth), names);
    if (const auto noise = environment_.states.idle_noise[index_of(id_)])
        environment_.qsm.idle(stamp(), *noise, names[own], held[own]);
    if (own != first) {
        environment_.deliveries.add({context.key(), index, estimate[0]},
                                    environment_.qsm.take_pair(stamp(), names[own], names[first]),
                                    environment_.statistics.flows[index].pairs);
    }
    if (own == 0) note_response(qubit);
}

void EndNode::note_response(const Qubit& qubit) {
    FlowStatistics& counts = environment_.statistics.flows[qubit.service.flow];
    ++counts.delivered;
    const Time end = qubit.round + star_.flows[qubit.service.flow].last_report;
    if (end < star_.warmup) return;

    HubStatistics& hub = environment_.statistics.hub;
    const Time response = end - qubit.service.requested;
    const double share = (end - star_.warmup).seconds() / (star_.stop - star_.warmup).seconds();
    const auto batch = static_cast<std::size_t>(share * static_cast<double>(hub.batches.size()));
    counts.responses.add(response);
    hub.batches[std::min(batch, hub.batches.size() - 1)].add(response);
    hub.responses.add(response.ps);
}

[[gnu::always_inline]] inline void EndNode::handle(Context& context, const Event& event) {
    EndMessages::visit(context, event, [&](const auto& message) { receive(context, message); });
}

void EndNode::handle_all(Context& context, EventList events) { context.run(*this, events); }

}  // namespace herald::egs
