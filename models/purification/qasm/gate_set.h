#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "herald/gpu_qsm/circuit/gates.h"
#include "herald/models/purification/qasm/expression.h"
#include "herald/models/purification/qasm/lexer.h"

namespace herald::purify::qasm {

struct GateDefinition;

/// A use of a gate, or else a barrier.
struct Call {
    const GateDefinition* gate = nullptr;
    Position position;
    std::vector<Expression> arguments;
    std::vector<unsigned> qubits;  ///< In a definition, places in its list of qubits.
};

/// An elementary gate, or one that stands for its body.
struct GateDefinition {
    std::string name;
    std::size_t parameters = 0;
    std::size_t qubits = 0;
    const qsm::StandardGate* elementary = nullptr;  ///< The row in the table of gates, or null if the gate has a body.
    std::vector<Call> body{};
    bool standard = true;  ///< Otherwise the file defines it.
    unsigned depth = 0;    ///< Of the definitions within definitions.
};

/// The gates that a file may use so far. A file's own definition replaces a standard gate of the same name.
/// Standard gates may be named in any letter case, and the file's own only as it defines them.
class GateSet {
  public:
    /// All the standard gates.
    GateSet();
    GateSet(const GateSet&) = delete;
    GateSet& operator=(const GateSet&) = delete;

    /// Reads a definition, from after the word `gate`.
    void define(Lexer& lexer);

    /// The word in lower case, to compare with keywords, or nothing if it is the name of a gate.
    [[nodiscard]] std::string as_keyword(const Token& word) const;

    /// Reads a gate's name and its arguments, which may use `parameters`, and stops before the qubits.
    [[nodiscard]] Call read_call(Lexer& lexer, const Formals& parameters) const;

  private:
    [[nodiscard]] const GateDefinition& find(const Lexer& lexer, const Token& name) const;
    [[nodiscard]] Call read_statement(Lexer& lexer, const Formals& parameters, const Formals& qubits) const;

    std::deque<GateDefinition> gates_;
    std::map<std::string, const GateDefinition*, std::less<>> by_name_;
    std::map<std::string, const GateDefinition*> own_by_folded_name_;
};

/// Fails unless `qubits` are as many as the called gate takes, and all different.
void check_operands(const Lexer& lexer, const Call& call, std::vector<unsigned> qubits);

}  // namespace herald::purify::qasm
