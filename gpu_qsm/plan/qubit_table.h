#pragma once

#include <array>
#include <cstdint>
#include <memory_resource>
#include <string>
#include <unordered_map>

#include "herald/gpu_qsm/backend/host_block.h"
#include "herald/gpu_qsm/backend/program.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// Where a live qubit is. The qubits of one state form a ring, and agree in `level`, `slot` and `pool`.
struct alignas(32) Member {
    Qubit qubit;
    Member* next = nullptr;   ///< The qubit at the next position. Null if this record is vacant.
    std::uint64_t level = 0;  ///< Of the last task on the state.
    std::uint32_t slot = 0;
    PoolId pool{};
    std::uint8_t position = 0;
    std::uint8_t guests = 0;  ///< The table's own business.

    [[nodiscard]] bool shares_state(const Member& other) const { return slot == other.slot && pool == other.pool; }
};

/// Names a qubit in an error.
std::string describe(Qubit qubit);

/// The live qubits. A site nearly always has at most one, so each site has a record of its own, its home, and only
/// further qubits, its guests, are hashed. Records never move.
class QubitTable {
  public:
    /// The record in which this qubit most likely is or will be, for prefetching. It may be a vacant stand-in.
    [[nodiscard]] const Member& likely(Qubit qubit) const {
        const Member* home = home_of(qubit);
        return home != nullptr ? *home : nowhere_;
    }

    /// Null unless the qubit is live.
    [[nodiscard]] Member* find(Qubit qubit) {
        Member* home = home_of(qubit);
        if (home == nullptr) return nullptr;
        if (home->qubit == qubit && home->next != nullptr) return home;
        return home->guests == 0 ? nullptr : find_guest(qubit);
    }

    /// Makes a qubit live, as a ring of one. Throws `Error` if it is live already.
    Member& insert(Qubit qubit) {
        Member* member = home_of(qubit);
        if (member == nullptr || member->next != nullptr || member->guests != 0) member = &make_room(qubit);
        member->qubit = qubit;
        member->next = member;
        ++size_;
        return *member;
    }

    void erase(Member& member) {
        --size_;
        member.next = nullptr;
        if (member.guests == is_guest) erase_guest(member.qubit);
    }

    /// Throws the `Error` of `insert` if the qubit is live.
    void require_absent(Qubit qubit);

    [[nodiscard]] std::uint64_t size() const { return size_; }

  private:
    static constexpr std::uint32_t page_sites = HostBlock::huge_page_bytes / sizeof(Member);
    /// Values of `Member::guests` that are no count: a home that has lost count, and a record that is itself a guest.
    static constexpr std::uint8_t many_guests = 254;
    static constexpr std::uint8_t is_guest = 255;

    [[nodiscard]] Member* home_of(Qubit qubit) const {
        auto* page = pages_[qubit.site() / page_sites].as<Member>();
        return page != nullptr ? &page[qubit.site() % page_sites] : nullptr;
    }

    Member* find_guest(Qubit qubit);
    Member& make_room(Qubit qubit);
    void erase_guest(Qubit qubit);

    std::array<HostBlock, Qubit::max_sites / page_sites> pages_;  ///< A record of zero bytes is vacant.
    std::pmr::unsynchronized_pool_resource guest_memory_;
    std::pmr::unordered_map<std::uint64_t, Member> guests_{&guest_memory_};
    std::uint64_t size_ = 0;
    Member nowhere_;
};

}  // namespace herald::qsm
