#include "herald/gpu_qsm/plan/qubit_table.h"

#include <fmt/core.h>

namespace herald::qsm {

std::string describe(Qubit qubit) { return fmt::format("qubit {} of site {}", qubit.serial(), qubit.site()); }

void QubitTable::require_absent(Qubit qubit) {
    if (find(qubit) != nullptr) {
        throw Error(fmt::format("{} is set while it is live; measure or discard it first", describe(qubit)));
    }
}

Member* QubitTable::find_guest(Qubit qubit) {
    const auto place = guests_.find(qubit.id);
    return place == guests_.end() ? nullptr : &place->second;
}

Member& QubitTable::make_room(Qubit qubit) {
    require_absent(qubit);
    if (home_of(qubit) == nullptr) pages_[qubit.site() / page_sites] = HostBlock(page_sites * sizeof(Member));
    Member& home = *home_of(qubit);
    if (home.next == nullptr) return home;

    if (home.guests != many_guests) ++home.guests;
    Member& guest = guests_[qubit.id];
    guest.guests = is_guest;
    return guest;
}

void QubitTable::erase_guest(Qubit qubit) {
    guests_.erase(qubit.id);
    Member& home = *home_of(qubit);
    if (home.guests != many_guests) --home.guests;
}

}  // namespace herald::qsm
