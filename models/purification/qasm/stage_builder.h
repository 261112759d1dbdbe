#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "herald/models/purification/protocol.h"
#include "herald/models/purification/qasm/gate_set.h"

namespace herald::purify::qasm {

/// Turns the statements of a file into the operations of a stage. Qubits are numbered as by `qubit_of`. A statement
/// that breaks a rule of protocols, or a limit on their size, fails through the lexer.
class StageBuilder {
  public:
    explicit StageBuilder(const Lexer& lexer) : lexer_(lexer) {}

    /// Expands a call on these qubits, and adds the standard gates that it comes to.
    void apply(const Call& call, const std::vector<unsigned>& qubits);
    /// Adds a barrier for each side that has any of the qubits.
    void barrier(Position statement, std::span<const unsigned> qubits);
    /// Adds a measurement of a qubit, which must not have been measured before.
    void measure(Position statement, unsigned qubit);

    /// Returns the stage, with `pairs` raw pairs as inputs. Fails if a pair is half measured, or if no pair is kept.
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
