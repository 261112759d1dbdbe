#pragma once

#include <array>
#include <cstdint>
#include <memory_resource>
#include <unordered_map>
#include <utility>

#include "herald/gpu_qsm/backend/host_block.h"
#include "herald/gpu_qsm/engine/log.h"

namespace herald::qsm {

/// A live qubit. The records of one state form a ring. `Location` is plain data by which an engine finds the qubit in
/// its own storage, so that one look-up serves both. With up to 15 bytes of it, a record is half a cache line.
template <class Location>
struct alignas(32) QubitRecord : Location {
    std::uint8_t overflow = 0;  ///< Only for the table: how many more qubits of this site are in its hash map.
    Qubit qubit;
    QubitRecord* next = nullptr;  ///< The next qubit of the state. Null if this record is vacant.
};

/// The live qubits, and which of them share a state. A state may have any number. Records never move.
///
/// A site nearly always has at most one live qubit, so each site has a record in an array, and only further qubits
/// overflow into a hash map.
template <class Location>
class QubitTable {
  public:
    using Record = QubitRecord<Location>;

    /// The record in which this qubit most likely is or will be, for prefetching. It may be a vacant stand-in.
    [[nodiscard]] const Record& likely(Qubit qubit) const {
        const Record* record = site_record(qubit);
        return record != nullptr ? *record : nowhere_;
    }

    /// Returns null unless the qubit is live.
    [[nodiscard]] Record* find(Qubit qubit) {
        Record* record = site_record(qubit);
        if (record == nullptr) return nullptr;
        if (record->qubit == qubit && record->next != nullptr) return record;
        return record->overflow == 0 ? nullptr : find_overflow(qubit);
    }

    /// Makes a qubit live, as a state by itself. The caller sets its `Location`. Throws `Error` if it is live already.
    Record& insert(Qubit qubit) {
        Record* record = site_record(qubit);
        if (record == nullptr || record->next != nullptr || record->overflow != 0) record = &make_room(qubit);
        record->qubit = qubit;
        record->next = record;
        ++size_;
        return *record;
    }

    /// Throws the `Error` of `insert` if the qubit is live.
    void require_absent(Qubit qubit) {
        if (find(qubit) != nullptr)
            throw Error(describe(qubit) + " is set while it is live; measure or discard it first");
    }

    /// Makes the states of two qubits one, unless they are one already.
    static void join(Record& a, Record& b) {
        for (const Record* other = a.next; other != &b; other = other->next) {
            if (other == &a) return std::swap(a.next, b.next);
        }
    }

    /// Makes `record_at(0)` to `record_at(count - 1)` one state, in that order, and calls `locate(record, k)` for each.
    /// It is faster than `join` and `remove`. The caller must `erase` any other qubits of their former states.
    template <class RecordAt, class Locate>
    static void link(std::size_t count, RecordAt record_at, Locate locate) {
        Record* next = record_at(0);
        for (std::size_t k = count; k-- > 0;) {
            Record* record = record_at(k);
            record->next = std::exchange(next, record);
            locate(*record, k);
        }
    }

    /// Ends the life of a qubit that no other record links to any more.
    void erase(Record& record) {
        --size_;
        record.next = nullptr;
        if (record.overflow == is_overflow) erase_overflow(record.qubit);
    }

    /// Takes a qubit out of its state, and ends its life.
    void remove(Record& record) {
        Record* before = &record;
        while (before->next != &record) before = before->next;
        before->next = record.next;
        erase(record);
    }

    /// Ends the life of all qubits of a state.
    void erase_state(Record& any) {
        Record* other = std::exchange(any.next, nullptr);
        while (other != nullptr) erase(*std::exchange(other, other->next));
    }

    /// Calls `visit` with each record of a state.
    template <class Visit>
    static void for_each_in_state(Record& any, Visit visit) {
        Record* record = &any;
        do {
            visit(*record);
            record = record->next;
        } while (record != &any);
    }

    /// The number of live qubits.
    [[nodiscard]] std::uint64_t size() const { return size_; }

  private:
    static constexpr std::uint32_t page_sites = HostBlock::huge_page_bytes / sizeof(Record);
    /// Values of `overflow` that are no count: a site that has lost count, and a record that is itself in the map.
    static constexpr std::uint8_t uncounted = 254;
    static constexpr std::uint8_t is_overflow = 255;

    [[nodiscard]] Record* site_record(Qubit qubit) const {
        auto* page = pages_[qubit.site() / page_sites].template as<Record>();
        return page != nullptr ? &page[qubit.site() % page_sites] : nullptr;
    }

    [[gnu::noinline]] Record* find_overflow(Qubit qubit) {
        const auto place = overflow_.find(qubit.id);
        return place == overflow_.end() ? nullptr : &place->second;
    }

    [[gnu::noinline]] Record& make_room(Qubit qubit) {
        require_absent(qubit);
        if (site_record(qubit) == nullptr) pages_[qubit.site() / page_sites] = HostBlock(page_sites * sizeof(Record));
        Record& first = *site_record(qubit);
        if (first.next == nullptr) return first;

        if (first.overflow != uncounted) ++first.overflow;
        Record& further = overflow_[qubit.id];
        further.overflow = is_overflow;
        return further;
    }

    [[gnu::noinline]] void erase_overflow(Qubit qubit) {
        overflow_.erase(qubit.id);
        Record& first = *site_record(qubit);
        if (first.overflow != uncounted) --first.overflow;
    }

    std::array<HostBlock, (Qubit::max_sites - 1) / page_sites + 1> pages_;  ///< A record of zero bytes is vacant.
    std::pmr::unsynchronized_pool_resource overflow_memory_;
    std::pmr::unordered_map<std::uint64_t, Record> overflow_{&overflow_memory_};
    std::uint64_t size_ = 0;
    Record nowhere_;
};

}  // namespace herald::qsm
