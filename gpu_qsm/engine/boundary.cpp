#include "herald/gpu_qsm/engine/boundary.h"

#include <algorithm>

#include <fmt/core.h>

namespace herald::qsm {

void GlobalSerials::add(Qubit qubit, Partitions partitions) {
    std::vector<Highest>& site = by_site_[qubit.site()];
    if (site.size() == 1 && site[0].partitions == partitions) {  // As always in a real run.
        site[0].serial = std::max(site[0].serial, qubit.serial());
        return;
    }
    for (Highest& highest : site) {
        if (highest.serial > qubit.serial()) {
            partitions &= ~highest.partitions;
        } else {
            highest.partitions &= ~partitions;
        }
    }
    std::erase_if(site, [](const Highest& highest) { return highest.partitions == 0; });
    if (partitions != 0) site.push_back({qubit.serial(), partitions});
}

Partitions GlobalSerials::reaching(Qubit qubit) const {
    const auto site = by_site_.find(qubit.site());
    if (site == by_site_.end()) return 0;
    Partitions partitions = 0;
    for (const Highest& highest : site->second) partitions |= highest.serial >= qubit.serial() ? highest.partitions : 0;
    return partitions;
}

Boundary::Boundary(const std::vector<bool>& local_sites) {
    sites_.reserve(local_sites.size());
    for (const bool local : local_sites) {
        sites_.push_back(local ? Site::local : Site::remote);
        closed_ = closed_ && local;
    }
}

void Boundary::note_global(Qubit qubit) {
    if (closed_ || site_of(qubit) == Site::remote) return;
    sites_[qubit.site()] = Site::once_global;
    serials_.add(qubit, all_partitions);
}

void Boundary::forward(const Log& log, std::uint32_t index) {
    const Operation& operation = log.operations()[index];
    const std::span<const Qubit> qubits = log.qubits(operation);
    Operation& copy = outbox_.add(operation.kind, operation.stamp, operation.entry, qubits);
    if (operation.kind == Operation::Kind::idle) copy.extra = operation.extra;
    if (operation.kind == Operation::Kind::set) {
        for (const Qubit qubit : qubits) copy.remote |= site_of(qubit) == Site::remote;
    }
    origins_.push_back(index);
}

void Boundary::clear() {
    outbox_.clear();
    origins_.clear();
}

void Boundary::throw_no_site(Qubit qubit) const {
    throw Error(fmt::format("{} is named, but there are only {} sites", describe(qubit), sites_.size()));
}

}  // namespace herald::qsm
