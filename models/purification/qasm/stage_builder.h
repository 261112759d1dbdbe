#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "herald/models/purification/protocol.h"
#include "herald/models/purification/qasm/gate_set.h"

namespace herald::purify::qasm {

/// Turns the statements of a file into operations, and fails through the lexer at one that breaks a rule of protocols.
class StageBuilder {
  public:
    explicit StageBuilder(const Lexer& lexer) : lexer_(lexer) {}

    /// Adds the elementary gates that a statement's call comes to.
    void apply(const Call& call, const std::vector<unsigned>& qubits);
    /// Adds a barrier for each side that has any of the qubits.
    void barrier(Position statement, std::span<const unsigned> qubits);
    void measure(Position statement, unsigned qubit);

    Stage finish(std::string name, unsigned pairs) &&;

  private:
    /// `within` is the gate in whose body `call` stands, if any.
    void expand(const Call& call, const GateDefinition* within, qsm::Angles parameters,
                const std::vector<unsigned>& qubits);
    void add_gate(const GateDefinition& gate, qsm::Angles angles, const std::vector<unsigned>& qubits);
    void check_unmeasured(unsigned qubit) const;
    void add(Operation operation);
    void count_steps(std::size_t steps);
    [[noreturn]] void fail(const std::string& cause) const;

    const Lexer& lexer_;
    std::vector<Operation> operations_;
    std::map<unsigned, Position> measurements_;  ///< By qubit.
    std::size_t steps_ = 0;

    Position statement_;
    const GateDefinition* definition_ = nullptr;  ///< The innermost of the file's own that is being expanded.
    Position in_definition_;
};

}  // namespace herald::purify::qasm
