#include "herald/gpu_qsm/plan/border.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/gpu_qsm/plan/qubit_table.h"

namespace herald::qsm {

Border::Border(const std::vector<bool>& local_sites) {
    sites_.reserve(local_sites.size());
    for (const bool local : local_sites) {
        sites_.push_back(local ? Site::local : Site::foreign);
        closed_ = closed_ && local;
    }
}

void Border::expose(Qubit qubit) {
    if (closed_ || site_of(qubit) == Site::foreign) return;
    sites_[qubit.site()] = Site::exposed;
    std::uint64_t& last = last_global_[qubit.site()];
    last = std::max(last, qubit.serial());
}

void Border::forward(const Log& log, std::uint32_t index) {
    const Operation& operation = log.operations()[index];
    const std::span<const Qubit> qubits = log.qubits(operation);
    Operation& copy = outbox_.add(operation.kind, operation.stamp, operation.entry, qubits);
    if (operation.kind == Operation::Kind::idle) copy.extra = operation.extra;
    if (operation.kind == Operation::Kind::set) {
        for (const Qubit qubit : qubits) copy.abroad |= site_of(qubit) == Site::foreign;
    }
    origins_.push_back(index);
}

void Border::clear() {
    outbox_.clear();
    origins_.clear();
}

void Border::throw_no_site(Qubit qubit) const {
    throw Error(fmt::format("{} is named, but there are only {} sites", describe(qubit), sites_.size()));
}

}  // namespace herald::qsm
