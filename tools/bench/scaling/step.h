#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::scaling {

/// What the nodes of a run did in one lookahead. Nothing in it depends on where they ran.
struct Step {
    struct Work {
        std::uint32_t node = 0;
        std::uint32_t events = 0;
    };

    /// Events of this step that one node had sent to another.
    struct Letters {
        std::uint32_t from = 0;
        std::uint32_t to = 0;
        std::uint32_t events = 0;
        std::uint32_t attachments = 0;
    };

    /// An operation on quantum states, as far as it bears on which qubits share a state.
    struct Operation {
        enum class Effect : std::uint8_t { creates, joins, touches };

        std::uint32_t node = 0;  ///< That logged it.
        Effect effect = Effect::touches;
        std::uint8_t count = 0;     ///< Of its qubits.
        std::uint32_t first = 0;    ///< Of its qubits, in `Step::qubits`.
        std::uint32_t leaving = 0;  ///< Bit k is set if its qubit k ceases to exist.
    };

    Time start;
    std::vector<Work> work{};
    std::vector<Letters> letters{};
    std::vector<Operation> operations{};  ///< In key order.
    std::vector<qsm::Qubit> qubits{};

    [[nodiscard]] std::span<const qsm::Qubit> qubits_of(const Operation& operation) const {
        return std::span(qubits).subspan(operation.first, operation.count);
    }
};

}  // namespace herald::scaling
