#include "herald/models/purification/qasm/gate_set.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::purify::qasm {
namespace {

constexpr unsigned max_definition_depth = 100;

/// The standard gates on three qubits and more. Each comes to the same sequence of smaller gates as in qelib1.inc,
/// so that it suffers the same noise here as elsewhere. Files do not see the names that begin with an underscore.
constexpr std::string_view composite_gates = R"(
    gate _cx_p(angle) from, to { cx from, to; p(angle) to; }
    gate _eighths i, j, to { _cx_p(-pi/8) i, to; _cx_p(pi/8) j, to; }
    gate _x_power(angle) from, to { h to; cu1(angle) from, to; h to; }
    gate _cx_x_power(angle) i, j, to { cx i, j; _x_power(angle) j, to; }
    gate _half_turn from, to { h to; t to; cx from, to; tdg to; h to; }
    gate _quarters i, j, to { cx i, to; t to; cx j, to; tdg to; }

    gate ccx i, j, to {
        h to; cx j, to; tdg to; _quarters i, j, to; cx i, to; t j; t to; h to; cx i, j; t i; tdg j; cx i, j;
    }
    gate cswap i, j, k { cx k, j; ccx i, j, k; cx k, j; }
    gate rccx i, j, to { h to; t to; cx j, to; tdg to; _quarters i, j, to; h to; }
    gate rc3x i, j, k, to { _half_turn k, to; _quarters i, j, to; _quarters i, j, to; _half_turn k, to; }
    gate c3x i, j, k, to {
        h to; p(pi/8) i; p(pi/8) j; p(pi/8) k; p(pi/8) to;
        _cx_p(-pi/8) i, j; cx i, j;
        _eighths j, i, k; _cx_p(-pi/8) j, k; cx i, k;
        _eighths k, j, to; _eighths k, i, to; _eighths k, j, to; _cx_p(-pi/8) k, to; cx i, to; h to;
    }
    gate c3sqrtx i, j, k, to {
        _x_power(pi/8) i, to;
        _cx_x_power(-pi/8) i, j, to; _cx_x_power(pi/8) i, j, to;
        _cx_x_power(-pi/8) j, k, to; _cx_x_power(pi/8) i, k, to;
        _cx_x_power(-pi/8) j, k, to; _cx_x_power(pi/8) i, k, to;
    }
    gate c4x i, j, k, l, to {
        _x_power(pi/2) l, to; c3x i, j, k, l; _x_power(-pi/2) l, to; c3x i, j, k, l; c3sqrtx i, j, k, to;
    }
)";

Formals read_formals(Lexer& lexer, std::string_view what) {
    Formals formals;
    do {
        const Token name = lexer.name(what);
        if (!formals.emplace(name.text, static_cast<unsigned>(formals.size())).second) {
            lexer.fail(name.position, fmt::format("the definition has the name {} twice", in_quotes(name.text)));
        }
    } while (lexer.list_continues());
    return formals;
}

bool begins_openqasm_3_declaration(std::string_view word) { return word == "qubit" || word == "bit"; }

}  // namespace

GateSet::GateSet() {
    for (const qsm::StandardGate& gate : qsm::standard_gates()) {
        std::vector<std::string_view> names = gate.aliases;
        names.push_back(gate.name);
        for (const std::string_view name : names) {
            gates_.push_back({std::string(name), gate.parameters, gate.qubits, &gate});
            by_name_[gates_.back().name] = &gates_.back();
        }
    }
    Lexer lexer({"the standard gates", std::string(composite_gates)});
    while (lexer.accept("gate")) {
        define(lexer);
        gates_.back().standard = true;
    }
    std::erase_if(by_name_, [](const auto& entry) { return entry.first.starts_with('_'); });
    own_by_folded_name_.clear();
}

void GateSet::define(Lexer& lexer) {
    const Token name = lexer.name("the name of a gate");
    if (const auto known = by_name_.find(name.text); known != by_name_.end() && !known->second->standard) {
        lexer.fail(name.position, fmt::format("gate {} is defined twice", in_quotes(name.text)));
    }
    Formals parameters;
    if (lexer.accept("(") && !lexer.accept(")")) {
        parameters = read_formals(lexer, "the name of a parameter");
        lexer.expect(")");
    }
    const Formals qubits = read_formals(lexer, "the name of a qubit");

    GateDefinition gate{
        .name = std::string(name.text), .parameters = parameters.size(), .qubits = qubits.size(), .standard = false};
    for (lexer.expect("{"); !lexer.accept("}");) {
        if (lexer.peek().text == name.text) {
            lexer.fail(lexer.peek().position,
                       fmt::format("gate {} is defined in terms of itself", in_quotes(name.text)));
        }
        const Call& call = gate.body.emplace_back(read_statement(lexer, parameters, qubits));
        if (call.gate != nullptr) gate.depth = std::max(gate.depth, call.gate->depth + 1);
        if (gate.depth > max_definition_depth) {
            lexer.fail(call.position, fmt::format("definitions are nested more than {} deep", max_definition_depth));
        }
    }
    gates_.push_back(std::move(gate));
    by_name_[gates_.back().name] = own_by_folded_name_[folded(name.text)] = &gates_.back();
}

std::string GateSet::as_keyword(const Token& word) const {
    return by_name_.contains(word.text) ? std::string() : folded(word.text);
}

Call GateSet::read_statement(Lexer& lexer, const Formals& parameters, const Formals& qubits) const {
    Call call{nullptr, lexer.peek().position, {}, {}};
    if (as_keyword(lexer.peek()) == "barrier") {
        lexer.take();
    } else {
        call = read_call(lexer, parameters);
    }
    do {
        const Token name = lexer.name("a qubit of the definition");
        const auto qubit = qubits.find(name.text);
        if (qubit == qubits.end()) {
            lexer.fail(name.position, fmt::format("{} is not a qubit of this definition", in_quotes(name.text)));
        }
        call.qubits.push_back(qubit->second);
    } while (lexer.list_continues());
    lexer.expect(";");
    if (call.gate != nullptr) check_operands(lexer, call, call.qubits);
    return call;
}

Call GateSet::read_call(Lexer& lexer, const Formals& parameters) const {
    const Token name = lexer.name("a gate");
    Call call{&find(lexer, name), name.position, {}, {}};
    if (lexer.accept("(") && !lexer.accept(")")) {
        do {
            call.arguments.emplace_back(lexer, parameters);
        } while (lexer.list_continues());
        lexer.expect(")");
    }
    if (call.arguments.size() != call.gate->parameters) {
        lexer.fail(call.position, fmt::format("gate {} takes {}, not {}", in_quotes(name.text),
                                              counted(call.gate->parameters, "parameter"), call.arguments.size()));
    }
    return call;
}

const GateDefinition& GateSet::find(const Lexer& lexer, const Token& name) const {
    if (const auto known = by_name_.find(name.text); known != by_name_.end()) return *known->second;
    const std::string lower = folded(name.text);
    if (const auto own = own_by_folded_name_.find(lower); own != own_by_folded_name_.end()) {
        lexer.fail(name.position, fmt::format("{} differs in letter case from this file's own gate {}",
                                              in_quotes(name.text), in_quotes(own->second->name)));
    }
    if (const auto standard = by_name_.find(lower); standard != by_name_.end()) return *standard->second;
    if (begins_openqasm_3_declaration(lower)) {
        lexer.fail(name.position, fmt::format("{} is OpenQASM 3, and only OpenQASM 2 is read", in_quotes(name.text)));
    }
    std::vector<std::string_view> names{"measure", "barrier", "qreg", "creg", "include", "OPENQASM"};
    for (const auto& entry : by_name_) names.emplace_back(entry.first);
    lexer.fail(name.position, fmt::format("{} is not a standard gate, nor defined before this point{}",
                                          in_quotes(name.text), suggestion(name.text, names)));
}

void check_operands(const Lexer& lexer, const Call& call, std::vector<unsigned> qubits) {
    if (qubits.size() != call.gate->qubits) {
        lexer.fail(call.position, fmt::format("gate {} acts on {}, not {}", in_quotes(call.gate->name),
                                              counted(call.gate->qubits, "qubit"), qubits.size()));
    }
    std::ranges::sort(qubits);
    if (std::ranges::adjacent_find(qubits) != qubits.end()) {
        lexer.fail(call.position, fmt::format("gate {} is given the same qubit twice", in_quotes(call.gate->name)));
    }
}

}  // namespace herald::purify::qasm
