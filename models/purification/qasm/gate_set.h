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

/// A statement that applies a gate, or a barrier if `gate` is null.
struct Call {
    const GateDefinition* gate = nullptr;
    Position position;
    std::vector<Expression> arguments;
    std::vector<unsigned> qubits;  ///< In a definition, places in its list of qubits.
};

/// A gate that a file may call: either one from the table of standard gates, or one that expands to its body.
struct GateDefinition {
    std::string name;
    std::size_t parameters = 0;
    std::size_t qubits = 0;
    const qsm::StandardGate* table_row = nullptr;  ///< Null if the gate expands to its body.
    std::vector<Call> body{};
    bool standard = true;  ///< False if the file itself defines the gate.
    unsigned depth = 0;    ///< How deeply definitions are nested within this one.
};

/// The gates that a file may use so far. A file's own definition replaces a standard gate of the same name.
/// Standard gates may be named in any letter case, and the file's own only as it defines them.
class GateSet {
  public:
    /// Starts with the table of standard gates, and qelib1.inc's gates on three or more qubits.
    GateSet();
    GateSet(const GateSet&) = delete;
    GateSet& operator=(const GateSet&) = delete;

    /// Reads a definition, from after the word `gate`, and adds it. Throws `InputError` if it is malformed or repeats
    /// one of the file's own.
    void define(Lexer& lexer);

    /// Returns the word in lower case, for comparing with keywords, or an empty string if it is the name of a gate.
    [[nodiscard]] std::string as_keyword(const Token& word) const;

    /// Reads a gate's name and its arguments, which may use `parameters`, and stops before the qubits. Throws
    /// `InputError` for an unknown gate or a wrong number of arguments.
    [[nodiscard]] Call read_call(Lexer& lexer, const Formals& parameters) const;

  private:
    [[nodiscard]] const GateDefinition& find(const Lexer& lexer, const Token& name) const;
    [[nodiscard]] Call read_statement(Lexer& lexer, const Formals& parameters, const Formals& qubits) const;

    std::deque<GateDefinition> gates_;
    std::map<std::string, const GateDefinition*, std::less<>> by_name_;
    std::map<std::string, const GateDefinition*> own_by_folded_name_;
};

/// Throws `InputError` unless `qubits` are as many as the called gate takes, and all different.
void check_operands(const Lexer& lexer, const Call& call, std::vector<unsigned> qubits);

}  // namespace herald::purify::qasm
