#pragma once

#include <array>
#include <cstdint>
#include <list>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/gpu_qsm/dense/pool_allocator.h"

namespace herald::qsm {

/// What a task does. A `part` is a circuit that a `CircuitCutter` has made.
enum class Action : std::uint8_t {
    prepare,
    circuit,
    pauli_error,
    decay,
    discard,
    join,
    download,
    upload,
    part,
    jump,
    widen
};

/// All that a program depends on: an action, the shapes of one or two states, and places in them.
class OperationKey {
  public:
    /// A qubit of the first or the second state.
    struct Place {
        bool in_second;
        unsigned position;
    };

    /// `entry` is an id in the catalog, a Pauli string, a count of operators, or 0, as the action needs. An upload
    /// gives its shape as `first`.
    OperationKey(Action action, std::uint32_t entry, PoolId first, PoolId second = PoolAllocator::no_state)
        : subject_(std::uint64_t{entry} << 32U | static_cast<std::uint64_t>(first) << 16U |
                   static_cast<std::uint64_t>(second)),
          places_{end_mark | static_cast<std::uint64_t>(action)} {}

    /// Appends the place of the operation's next qubit. A key has room for `max_qubits` of them.
    void add(Place place) {
        places_[2] = places_[2] << place_bits | places_[1] >> (64 - place_bits);
        places_[1] = places_[1] << place_bits | places_[0] >> (64 - place_bits);
        places_[0] = places_[0] << place_bits | (place.in_second ? second_mark : 0) | place.position;
    }

    [[nodiscard]] std::uint32_t entry() const { return static_cast<std::uint32_t>(subject_ >> 32U); }
    [[nodiscard]] PoolId first() const { return static_cast<PoolId>(subject_ >> 16U & 0xffffU); }
    [[nodiscard]] PoolId second() const { return static_cast<PoolId>(subject_ & 0xffffU); }
    /// Unpacks the action, and the places in the order in which they were added.
    [[nodiscard]] std::pair<Action, std::vector<Place>> action_and_places() const;

    /// The high bits of the hash are the best mixed, so a table should index by them.
    [[nodiscard]] std::uint64_t hash() const {
        return subject_ * 0x9e3779b97f4a7c15U + (places_[0] ^ places_[1] ^ places_[2]) * 0xbf58476d1ce4e5b9U;
    }

    friend bool operator==(const OperationKey& a, const OperationKey& b) {
        return ((a.subject_ ^ b.subject_) | (a.places_[0] ^ b.places_[0]) | (a.places_[1] ^ b.places_[1]) |
                (a.places_[2] ^ b.places_[2])) == 0;
    }

  private:
    static constexpr unsigned place_bits = 6;
    static constexpr std::uint64_t second_mark = 1U << (place_bits - 1);
    static constexpr std::uint64_t end_mark = second_mark;

    std::uint64_t subject_;
    std::array<std::uint64_t, 3> places_;  ///< One long number in base 64. Its leading digit is the action.
};

/// A program, and what becomes of the qubits of its states.
struct CompiledOperation {
    Program program;
    unsigned first_qubits = 0;  ///< In the joined state, the second state's positions start here.
    unsigned joined_qubits = 0;
    unsigned kept_qubits = 0;
    /// Positions in the joined state: those that make up the output, in its order, and then those that leave.
    std::array<std::uint8_t, max_qubits> new_order{};
};

/// Compiles what a key describes, and makes a pool for its output if there is none. Throws `Error` if the key asks for
/// something invalid, or beyond the formalism.
CompiledOperation compile_operation(const OperationKey& key, const Catalog& catalog, Formalism formalism,
                                    PoolAllocator& pools);

struct TaskBatch;

/// Keeps compiled operations by key, and forgets the least recently used.
class OperationCache {
  public:
    struct Entry {
        OperationKey key;
        CompiledOperation compiled;
        /// For the schedule: the batch that waits to use this entry at each open level, or null.
        std::vector<TaskBatch*> waiting;
        std::list<Entry>::iterator place;
    };

    explicit OperationCache(std::size_t capacity) : capacity_(capacity) {}

    /// Returns the entry for a key and counts a hit, or returns null.
    Entry* find(const OperationKey& key) {
        Entry*& recent = recent_for(key);
        if (recent == nullptr || recent->key != key) {
            Entry* entry = search(key);
            if (entry == nullptr) return nullptr;
            recent = entry;
        }
        ++hits_;
        return recent;
    }

    /// Adds an entry after a miss, even beyond the capacity. Entries stay where they are until `trim` or `keep`.
    Entry& insert(const OperationKey& key, CompiledOperation compiled);

    /// Marks an entry as the most recently used. This is done for each batch, rather than for each task.
    void touch(Entry& entry) { entries_.splice(entries_.begin(), entries_, entry.place); }

    /// Whether there are more entries than the capacity.
    [[nodiscard]] bool overfull() const { return entries_.size() > capacity_; }
    /// Forgets the entries beyond the capacity.
    void trim() { keep(capacity_); }
    /// Forgets all but this many entries.
    void keep(std::size_t count);

    [[nodiscard]] std::uint64_t hits() const { return hits_; }
    [[nodiscard]] std::uint64_t misses() const { return misses_; }

  private:
    static constexpr unsigned recent_bits = 10;

    struct Hash {
        std::size_t operator()(const OperationKey& key) const { return key.hash(); }
    };

    Entry*& recent_for(const OperationKey& key) { return recent_[key.hash() >> (64 - recent_bits)]; }
    Entry* search(OperationKey key);

    std::size_t capacity_;
    std::list<Entry> entries_;  ///< The most recently used comes first.
    std::unordered_map<OperationKey, Entry*, Hash> index_;
    std::array<Entry*, 1U << recent_bits> recent_{};  ///< A direct-mapped cache in front of `index_`.
    std::uint64_t hits_ = 0;
    std::uint64_t misses_ = 0;
};

}  // namespace herald::qsm
