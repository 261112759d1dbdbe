#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/engine/log.h"

namespace herald::scaling {

/// What the nodes of a run did in one lookahead. Nothing in it depends on where they ran.
struct Step {
    /// The events that one node handled.
    struct Work {
        std::uint32_t node = 0;
        std::uint32_t events = 0;
    };

    /// Events of this step that one node had sent to another.
    struct Traffic {
        std::uint32_t from = 0;
        std::uint32_t to = 0;
        std::uint32_t events = 0;
        std::uint32_t attachments = 0;
    };

    /// An operation on quantum states, as far as it bears on which qubits share a state.
    struct Operation {
        std::uint32_t node = 0;  ///< The node that logged it.
        qsm::Operation::Kind kind{};
        std::uint32_t count = 0;     ///< The number of its qubits.
        std::uint32_t first = 0;     ///< The index of its first qubit in `Step::qubits`.
        std::uint32_t measured = 0;  ///< Bit k is set if its circuit measures its qubit k.
    };

    Time start;
    std::vector<Work> work{};
    std::vector<Traffic> traffic{};
    std::vector<Operation> operations{};  ///< In key order.
    std::vector<qsm::Qubit> qubits{};

    [[nodiscard]] std::span<const qsm::Qubit> qubits_of(const Operation& operation) const {
        return std::span(qubits).subspan(operation.first, operation.count);
    }
};

}  // namespace herald::scaling
