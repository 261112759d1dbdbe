#include "herald/models/repeater/applications/application.h"

namespace herald::repeater {

void Application::submit(Context& context, RequestId id, const Request& request, std::uint32_t tag) {
    statistics_.requests[id].request = request;
    routing_.submit(context, id, request, number_, tag);
}

void Application::answered(Context& /*context*/, RequestId id, std::uint32_t /*tag*/, RequestAnswer answer) {
    statistics_.requests[id].answer = answer;
}

/// The qubit stays in its state, untouched from here on, until the pair is confirmed or the half revoked.
void Application::receive_half(Context& context, Slot slot) {
    if (const Reservation& reservation = memories_.reservation_at(slot); reservation.is_responder()) {
        RequestStatistics& request = statistics_.requests[reservation.id];
        ++request.responder_halves;
        request.gaps.add(context.now());
    }
    memories_.restart(context, slot, AttemptEnd::delivered);
}

void Application::confirm(Context& context, const Reservation& reservation, const std::array<qsm::Qubit, 2>& qubits,
                          const Estimate& estimate) {
    const Deferred fidelity = memories_.environment().qsm.take_pair(stamp(context), qubits[0], qubits[1]);
    statistics_.deliveries.add({context.key(), reservation.id, estimate.fidelity()}, fidelity,
                               statistics_.requests[reservation.id].confirmed);
}

void Application::revoke(Context& context, const Reservation& reservation, qsm::Qubit qubit, bool at_responder) {
    if (at_responder) --statistics_.requests[reservation.id].responder_halves;
    memories_.environment().qsm.discard(stamp(context), qubit);
}

}  // namespace herald::repeater
