#pragma once

#include <array>
#include <cstdint>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/repeater/network/estimate.h"

/// What a router knows of one quantum memory.
namespace herald::repeater {

inline constexpr Slot no_slot = ~Slot{0};

/// Names a memory in a message. It holds the slot and the memory's generation, which changes whenever the memory is
/// freed, so that the receiver can tell a message about an earlier attempt or pair. The generation has 8 bits. A
/// message that may outlive 255 attempts must also name its qubit, as `PairEnd` does.
class MemoryHandle {
  public:
    MemoryHandle() = default;
    constexpr MemoryHandle(Slot slot, std::uint8_t generation) : word_(slot << 8U | generation) {}
    explicit constexpr MemoryHandle(std::uint32_t word) : word_(word) {}

    [[nodiscard]] constexpr Slot slot() const { return word_ >> 8U; }
    [[nodiscard]] constexpr std::uint8_t generation() const { return static_cast<std::uint8_t>(word_); }
    [[nodiscard]] constexpr std::uint32_t word() const { return word_; }

  private:
    std::uint32_t word_ = 0;
};

/// The layer of a router that makes the next move with a memory.
enum class Owner : std::uint8_t { manager, link, purification, swap_policy, application };

/// Says who owns a memory, and where that owner's protocol stands. Each part declares its own stages with the two
/// functions below, numbered from 0 to 15.
enum class Stage : std::uint8_t {};

constexpr Stage stage_without_qubit(Owner owner, unsigned number) {
    return Stage{static_cast<std::uint8_t>(static_cast<unsigned>(owner) << 4U | number)};
}
constexpr Stage stage_with_qubit(Owner owner, unsigned number) { return stage_without_qubit(owner, number | 0x80U); }

/// The memory is in no open reservation.
inline constexpr Stage unused = stage_without_qubit(Owner::manager, 0);
/// The memory holds half of a pair, and another router makes the next move with that pair.
inline constexpr Stage held = stage_with_qubit(Owner::manager, 0);
/// The memory holds half of a pair that has been delivered.
inline constexpr Stage with_application = stage_with_qubit(Owner::application, 0);

/// The part of a memory that every attempt touches.
struct alignas(32) Memory {
    /// The last emission. At first it lies so far back that the memory has rested.
    Time emitted{-longest_delay.ps};
    /// When the attempt or the pair expires, which is the same at both ends. It is `never` before the first emission.
    Time deadline = never;
    /// The index of its `MemoryGroup`, while it is in use.
    std::uint32_t group = 0;
    /// The memory at the other end of the attempt or pair.
    MemoryHandle peer;
    std::uint8_t generation = 0;
    Stage stage = unused;
    /// The index in `MemoryGroup::partners` of the router that has the other end.
    std::uint8_t level = 0;
    /// For the owner's own use. They are zero in a memory that has just been freed, and in a new pair.
    std::array<std::uint8_t, 4> flags{};

    [[nodiscard]] Owner owner() const {
        return Owner{static_cast<std::uint8_t>(static_cast<unsigned>(stage) >> 4U & 7U)};
    }
    [[nodiscard]] bool has_qubit() const { return stage >= held; }
};

/// The rest of a memory, which has meaning once it is entangled.
struct alignas(32) Pair {
    qsm::Qubit qubit;
    qsm::Qubit partner_qubit;
    Estimate estimate;
    Time estimated_to;          ///< The estimate counts this half's decoherence up to this time.
    Time partner_estimated_to;  ///< It counts the other half's up to this time.
    Time noise_applied_to;      ///< The state has had this half's decoherence up to this time.
    /// The other memory of this router in the same swap, or the next in the ring of those in the same purification.
    Slot mate = no_slot;
    std::uint8_t rounds = 0;  ///< The rounds of purification that it has been through since it was made or swapped.
    std::uint64_t grade = 0;  ///< The `Grade::key` with which it entered its round of purification.
};

/// Names one half of a pair. No qubit's serial number comes twice at a memory, so this is never taken for another pair.
struct PairEnd {
    MemoryHandle memory;
    qsm::Qubit qubit;

    [[nodiscard]] Slot slot() const { return memory.slot(); }
};

}  // namespace herald::repeater
