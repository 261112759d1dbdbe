#include "herald/gpu_qsm/plan/log.h"

#include <algorithm>

#include <fmt/core.h>

namespace herald::qsm {

Operation& Log::add_state(const EventKey& key, std::span<const Qubit> qubits, MovedState state) {
    const auto index = static_cast<std::uint32_t>(states_.size());
    states_.push_back(std::move(state));
    return add(Operation::Kind::adopt, {key, 0}, index, qubits);
}

void Log::clear() {
    size_ = 0;
    lists_.clear();
    states_.clear();
}

void Log::grow() { room_.resize(2 * size_ + 16); }

std::int64_t Log::keep_list(std::span<const Qubit> qubits) {
    if (qubits.empty() || qubits.size() > max_qubits) {
        throw Error(fmt::format("an operation names 1 to {} qubits, not {}", max_qubits, qubits.size()));
    }
    const std::int64_t start = std::ssize(lists_);
    lists_.insert(lists_.end(), qubits.begin(), qubits.end());
    return start;
}

void Results::reset(std::size_t operations) {
    if (operations > outcomes.size()) {
        outcomes.resize(operations);
        fidelities.resize(operations);
    }
    std::fill_n(outcomes.begin(), operations, 0);
    if (!states.empty()) states.clear();
}

}  // namespace herald::qsm
