#include "herald/tools/bench/scaling/shared_states.h"

#include <algorithm>
#include <numeric>

namespace herald::scaling {

SharedStates::SharedStates(const Seating& seating, std::span<const std::uint32_t> sites)
    : seating_(seating), site_ends_(sites.size()) {
    std::partial_sum(sites.begin(), sites.end(), site_ends_.begin());
}

Partitions SharedStates::apply(const Step::Operation& operation, std::span<const qsm::Qubit> qubits) {
    moves_.clear();
    if (operation.effect == Step::Operation::Effect::creates) return create(operation.node, qubits);

    Partitions global = 0;
    named_.clear();
    for (const qsm::Qubit qubit : qubits) global |= named_.emplace_back(&live_.at(qubit.id))->global;
    for (Live* member : named_) {
        move_to_global(*member, global);
        if (operation.effect == Step::Operation::Effect::joins) join(*named_[0], *member);
    }
    for (std::size_t k = 0; k < named_.size(); ++k) {
        if ((operation.leaving >> k & 1U) != 0) erase(*named_[k]);
    }
    return global;
}

Partitions SharedStates::create(std::uint32_t node, std::span<const qsm::Qubit> qubits) {
    Partitions global = 0;
    for (const qsm::Qubit qubit : qubits) {
        const auto holder = std::ranges::upper_bound(site_ends_, qubit.site()) - site_ends_.begin();
        global |= seating_.parting(node, static_cast<std::uint32_t>(holder));
        const auto exposed = exposures_.find(qubit.site());
        if (exposed == exposures_.end()) continue;
        for (const Exposure& exposure : exposed->second) {
            if (exposure.serial >= qubit.serial()) global |= exposure.partitions;
        }
    }

    Live* first = nullptr;
    for (const qsm::Qubit qubit : qubits) {
        Live& member = live_[qubit.id] = {qubit, nullptr, global};
        member.next = &member;
        if (first == nullptr) first = &member;
        join(*first, member);
        expose(qubit, global);
    }
    return global;
}

void SharedStates::move_to_global(Live& member, Partitions global) {
    const Partitions moving = global & ~member.global;
    if (moving == 0) return;
    moves_.push_back(moving);
    for (Live* other = &member; other->global != global; other = other->next) {
        other->global = global;
        expose(other->qubit, moving);
    }
}

void SharedStates::expose(qsm::Qubit qubit, Partitions partitions) {
    if (partitions == 0) return;
    std::pmr::vector<Exposure>& exposures = exposures_[qubit.site()];
    for (Exposure& exposure : exposures) {
        if (exposure.serial > qubit.serial()) {
            partitions &= ~exposure.partitions;
        } else {
            exposure.partitions &= ~partitions;
        }
    }
    std::erase_if(exposures, [](const Exposure& exposure) { return exposure.partitions == 0; });
    if (partitions != 0) exposures.push_back({qubit.serial(), partitions});
}

void SharedStates::erase(Live& member) {
    Live* before = &member;
    while (before->next != &member) before = before->next;
    before->next = member.next;
    live_.erase(std::uint64_t{member.qubit.id});
}

void SharedStates::join(Live& a, Live& b) {
    const Live* other = &a;
    do {
        if (other == &b) return;
        other = other->next;
    } while (other != &a);
    std::swap(a.next, b.next);
}

}  // namespace herald::scaling
