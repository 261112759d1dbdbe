#include "herald/models/purification/study/timing.h"

#include <algorithm>
#include <utility>

namespace herald::study {

std::vector<unsigned> qubits_of(const purify::Operation& operation) {
    if (operation.kind == purify::Operation::Kind::twirl) return {2 * operation.pairs[0], 2 * operation.pairs[0] + 1};
    std::vector<unsigned> qubits = operation.pairs;
    for (unsigned& qubit : qubits) qubit = purify::qubit_of(operation.side, qubit);
    return qubits;
}

std::vector<Wait> waits_of(const purify::Stage& stage, const Point& point) {
    using Kind = purify::Operation::Kind;
    std::vector<double> free_at(2 * stage.inputs.size());
    std::vector<double> touched_at(free_at.size());
    std::vector<Wait> waits;
    for (const purify::Operation& operation : stage.operations) {
        const std::vector<unsigned> qubits = qubits_of(operation);
        double start = 0;
        for (const unsigned qubit : qubits) start = std::max(start, free_at[qubit]);
        double end = start;
        if (operation.kind == Kind::gate) end += point[qubits.size() == 1 ? one_qubit_time : gate_time];
        if (operation.kind == Kind::measure) start = end += point[measure_time];
        for (const unsigned qubit : qubits) {
            free_at[qubit] = end;
            if (operation.kind != Kind::barrier) waits.push_back({std::exchange(touched_at[qubit], start), start});
        }
    }
    const double over = std::ranges::max(free_at);
    for (const unsigned pair : kept_pairs(stage)) {
        for (const unsigned qubit : {2 * pair, 2 * pair + 1}) waits.push_back({touched_at[qubit], over});
    }
    return waits;
}

}  // namespace herald::study
