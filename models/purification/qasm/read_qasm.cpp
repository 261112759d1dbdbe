#include <array>
#include <map>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "herald/models/purification/protocol.h"
#include "herald/models/purification/qasm/gate_set.h"
#include "herald/models/purification/qasm/lexer.h"
#include "herald/models/purification/qasm/stage_builder.h"
#include "herald/support/diagnostics.h"
#include "herald/support/unicode.h"
#include "herald/support/wording.h"

namespace herald::purify {
namespace qasm {
namespace {

constexpr std::uint64_t max_pairs = 1024;

struct Register {
    std::uint64_t size = 0;
    std::optional<Side> side;  ///< Nothing for a classical register.
};

/// One bit of a register, or all of them in turn.
struct Operand {
    Register whole;
    std::optional<std::uint64_t> index;

    [[nodiscard]] std::uint64_t size() const { return index ? 1 : whole.size; }
    [[nodiscard]] unsigned qubit(std::uint64_t element) const {
        return qubit_of(whole.side.value_or(Side::a), static_cast<unsigned>(index.value_or(element)));
    }
};

class Reader {
  public:
    explicit Reader(const Source& source) : lexer_(source) {}

    Stage read(std::string name) && {
        if (folded(lexer_.peek().text) == "openqasm") version();
        while (lexer_.peek().kind != Token::Kind::end) statement();
        for (const char side : {'a', 'b'}) {
            if (has_side_[side - 'a']) continue;
            lexer_.fail(lexer_.peek().position,
                        fmt::format(R"(the file has no "qreg {}[n];"; pair i is the qubits a[i] and b[i])", side));
        }
        return std::move(stage_).finish(std::move(name), pairs_);
    }

  private:
    void version() {
        lexer_.take();
        const Token number = lexer_.peek();
        if (number.kind != Token::Kind::number) lexer_.fail_to_find("the version 2.0");
        if (number.text != "2.0" && number.text != "2") {
            lexer_.fail(number.position, fmt::format("this is OpenQASM {}, and only 2.0 is read; in Qiskit, export "
                                                     "the circuit with qasm2.dump",
                                                     excerpt(number.text)));
        }
        lexer_.take();
        lexer_.expect(";");
    }

    void statement() {
        const Token first = lexer_.peek();
        if (lexer_.accept(";")) return;
        const std::string keyword = gates_.as_keyword(first);
        refuse_unsupported(keyword, first.position);
        const auto accept = [&](std::string_view word) { return keyword == word && lexer_.accept(first.text); };
        if (accept("gate")) {
            gates_.define(lexer_);
            return;
        }
        if (accept("include")) {
            include();
        } else if (accept("qreg") || accept("creg")) {
            declaration(keyword == "qreg");
        } else if (accept("measure")) {
            measurement(first.position);
        } else if (accept("barrier")) {
            barrier(first.position);
        } else {
            application();
        }
        lexer_.expect(";");
    }

    void refuse_unsupported(std::string_view keyword, Position position) const {
        const auto refuse = [&](std::string_view word, std::string_view reason) {
            if (same_but_for_case(keyword, word)) lexer_.fail(position, fmt::format("\"{}\" {}", word, reason));
        };
        refuse("if", "is not supported: outcomes only decide success, which is when both of each measured pair agree");
        refuse("reset", "is not supported: each qubit holds one half of one pair, so give a fresh pair a new index");
        refuse("opaque", "is not supported: a gate needs a definition to be simulated");
        refuse("OPENQASM", "may stand only at the start of the file");
    }

    void include() {
        if (lexer_.peek().kind != Token::Kind::string) lexer_.fail_to_find("a file name in quotation marks");
        const Token file = lexer_.take();
        const std::size_t mark = first_code_point(file.text).size;
        std::string_view name = file.text.substr(mark);
        name.remove_suffix(name.ends_with('"') || name.ends_with('\'') ? 1 : std::string_view("\u201D").size());
        if (same_but_for_case(name, "qelib1.inc")) return;
        lexer_.fail(file.position, fmt::format(R"({} cannot be included: only "qelib1.inc" is known, and no other )"
                                               "file is read; put the definitions in this one",
                                               in_quotes(name)));
    }

    void declaration(bool quantum) {
        const Token name = lexer_.name("the name of a register");
        lexer_.expect("[");
        const Position size_at = lexer_.peek().position;
        Register declared{lexer_.whole_number(), {}};
        lexer_.expect("]");
        const std::string lower = folded(name.text);
        const bool names_side = lower == "a" || lower == "b";
        if (registers_.contains(name.text) || (quantum && names_side && has_side_[lower[0] - 'a'])) {
            lexer_.fail(name.position, fmt::format("register {} is declared twice", in_quotes(name.text)));
        }
        if (quantum) {
            if (!names_side) {
                lexer_.fail(name.position, fmt::format(R"(the quantum registers must be "a" and "b", not {}; pair i )"
                                                       "is the qubits a[i] and b[i]",
                                                       in_quotes(name.text)));
            }
            declared.side = lower == "a" ? Side::a : Side::b;
            has_side_[lower[0] - 'a'] = true;
            set_pairs(size_at, declared.size);
        }
        registers_[name.text] = declared;
    }

    void set_pairs(Position position, std::uint64_t size) {
        if (size == 0 || size > max_pairs) {
            lexer_.fail(position, fmt::format("a quantum register must have 1 to {} qubits", grouped(max_pairs)));
        }
        if (pairs_ != 0 && size != pairs_) {
            lexer_.fail(position,
                        fmt::format(R"(registers "a" and "b" must be of one size, not {} and {})", pairs_, size));
        }
        pairs_ = static_cast<unsigned>(size);
    }

    Operand operand(bool quantum) {
        const std::string_view kind = quantum ? "quantum" : "classical";
        const Token name = lexer_.name(fmt::format("a {} register", kind));
        auto found = registers_.find(name.text);
        if (found == registers_.end() && quantum && name.text.size() == 1) {
            const char other_case = static_cast<char>(name.text[0] ^ ('a' ^ 'A'));
            found = registers_.find({&other_case, 1});
        }
        if (found == registers_.end() || found->second.side.has_value() != quantum) {
            lexer_.fail(name.position, fmt::format("no {} register {} has been declared", kind, in_quotes(name.text)));
        }
        Operand result{found->second, {}};
        if (!lexer_.accept("[")) return result;
        const Token index = lexer_.peek();
        result.index = lexer_.whole_number();
        if (result.index >= result.whole.size) {
            lexer_.fail(index.position, fmt::format("register {} has size {}, so it has no index {}",
                                                    in_quotes(name.text), result.whole.size, excerpt(index.text)));
        }
        lexer_.expect("]");
        return result;
    }

    std::vector<Operand> quantum_operands() {
        std::vector<Operand> operands{operand(true)};
        while (lexer_.list_continues()) {
            if (operands.size() == 2 * max_pairs) lexer_.fail_to_find(R"(";" after so many qubits)");
            operands.push_back(operand(true));
        }
        return operands;
    }

    void measurement(Position position) {
        const Operand qubits = operand(true);
        lexer_.expect("->");
        const Operand bits = operand(false);
        if (qubits.size() != bits.size()) {
            lexer_.fail(position, fmt::format("cannot measure {} into {}", counted(qubits.size(), "qubit"),
                                              counted(bits.size(), "bit")));
        }
        for (std::uint64_t element = 0; element < qubits.size(); ++element)
            stage_.measure(position, qubits.qubit(element));
    }

    /// A barrier that names no qubits holds all of them.
    void barrier(Position position) {
        const bool names_none = lexer_.peek().text == ";";
        const std::vector<Operand> operands =
            names_none ? std::vector<Operand>{{{pairs_, Side::a}, {}}, {{pairs_, Side::b}, {}}} : quantum_operands();
        std::vector<unsigned> qubits;
        for (const Operand& each : operands) {
            for (std::uint64_t element = 0; element < each.size(); ++element) qubits.push_back(each.qubit(element));
        }
        stage_.barrier(position, qubits);
    }

    void application() {
        const Call call = gates_.read_call(lexer_, {});
        const std::vector<Operand> operands = quantum_operands();
        if (lexer_.peek().text != ";") lexer_.expect(";");
        std::uint64_t elements = 1;
        for (const Operand& each : operands) elements = std::max(elements, each.size());
        for (std::uint64_t element = 0; element < elements; ++element) {
            std::vector<unsigned> qubits;
            qubits.reserve(operands.size());
            for (const Operand& each : operands) qubits.push_back(each.qubit(element));
            check_operands(lexer_, call, qubits);
            stage_.apply(call, qubits);
        }
    }

    Lexer lexer_;
    GateSet gates_;
    StageBuilder stage_{lexer_};
    std::map<std::string_view, Register> registers_;
    std::array<bool, 2> has_side_{};
    unsigned pairs_ = 0;
};

}  // namespace
}  // namespace qasm

Protocol read_qasm(const Source& source) {
    Protocol protocol{source.name, {}};
    protocol.stages.push_back(qasm::Reader(source).read(source.name));
    return protocol;
}

}  // namespace herald::purify
