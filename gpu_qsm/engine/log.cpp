#include "herald/gpu_qsm/engine/log.h"

#include <algorithm>

#include <fmt/core.h>

namespace herald::qsm {

std::string describe(Qubit qubit) { return fmt::format("qubit {} of site {}", qubit.serial(), qubit.site()); }

Operation& Log::add_state(const EventKey& key, std::span<const Qubit> qubits, std::unique_ptr<ExportedState> state) {
    const auto index = static_cast<std::uint32_t>(states_.size());
    states_.push_back(std::move(state));
    return add(Operation::Kind::import_state, {key, 0}, index, qubits);
}

void Log::clear() {
    size_ = 0;
    lists_.clear();
    states_.clear();
}

void Log::grow() { operations_.resize(2 * size_ + 16); }

std::int64_t Log::keep_list(Operation::Kind kind, std::span<const Qubit> qubits) {
    if (qubits.empty() || (qubits.size() > max_qubits && kind != Operation::Kind::import_state)) {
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
