#include <cmath>

#include "herald/models/purification/protocol.h"
#include "herald/support/diagnostics.h"
#include "herald/tests/fuzz/target.h"

namespace herald::fuzz {
namespace {

constexpr std::string_view purifying_link = R"({"purification": "c.qasm", "formalism": "density_matrix",
    "classical_delay": "10us", "stop_time": "1.2ms",
    "nodes": [{"name": "a", "type": "QuantumRouter", "memo_size": 8},
              {"name": "b", "type": "QuantumRouter", "memo_size": 8}],
    "qconnections": [{"node1": "a", "node2": "b", "distance": 10, "attenuation": 0}],
    "requests": [{"initiator": "a", "responder": "b", "start_time": "1ms", "end_time": "2ms", "memo_size": 8,
                  "fidelity": 0.9}]})";

void require_sound(const purify::Operation& operation, std::size_t pairs) {
    for (const unsigned pair : operation.pairs) {
        if (pair >= pairs) throw std::logic_error("an operation names a pair that is not there");
    }
    if (operation.kind != purify::Operation::Kind::gate) return;
    double squares = 0;
    for (const qsm::Complex entry : operation.matrix.entries()) squares += std::norm(entry);
    const auto dimension = static_cast<double>(1U << operation.pairs.size());
    if (!(std::abs(squares - dimension) < 1e-9)) throw std::logic_error("a gate is not unitary");
}

bool read_circuit(std::string_view input) {
    try {
        const purify::Stage stage = purify::read_qasm({"c.qasm", std::string(input)}).stages.at(0);
        for (const purify::Operation& operation : stage.operations) require_sound(operation, stage.inputs.size());
        // A network costs a hundred readings, so only some circuits get one.
        if (stage.inputs.size() <= 3 && stage.operations.size() < 50 && input.size() % 16 == 0)
            read_and_run(purifying_link, input);
        return true;
    } catch (const InputError& error) {
        return refused(error);
    }
}

}  // namespace

Target qasm_target() {
    return {"qasm",
            read_circuit,
            [] {
                return Inputs{
                    sample("examples/bit_and_phase.qasm"), sample("tests/harness/tilted.qasm"),
                    sample("tests/tools/studies/purify/aer/random0.qasm"),
                    "qreg a[5];qreg b[5];gate g(x,y)p,q{cu3(x^2,-y/3,sin(pi))p,q;barrier p;}g(1,.2e1)a[1],a[0];h a;"
                    "c4x b[0],b[1],b[2],b[3],b[4];barrier;"};
            },
            {"gate ",  "barrier ", "opaque", "reset",  "if",     "ccx ",     "cswap ", "rzz(", "cu(",
             "u2(",    "ln(",      "sqrt(",  "exp(",   "**",     "/*",       "*/",     "#",    "\r",
             "\u03C0", "\u2212",   "\u201C", "\u201D", "\u2028", "\xFF\xFE", "MEASURE"},
            replace_number};
}

}  // namespace herald::fuzz
