#include "herald/models/purification/protocol.h"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "herald/gpu_qsm/circuit/gates.h"

namespace herald::purify {
namespace {

using Inputs = std::vector<std::optional<unsigned>>;
constexpr std::nullopt_t raw = std::nullopt;

void add_gate(Stage& stage, Side side, std::string_view name, std::vector<unsigned> pairs,
              const std::vector<double>& angles = {}) {
    stage.operations.push_back({Operation::Kind::gate, side, std::move(pairs), qsm::standard_gate(name).matrix(angles),
                                std::string(name), angles});
}

void add_bilateral(Stage& stage, std::string_view name, const std::vector<unsigned>& pairs) {
    for (const Side side : {Side::a, Side::b}) add_gate(stage, side, name, pairs);
}

void add_measurement(Stage& stage, unsigned pair) {
    for (const Side side : {Side::a, Side::b}) stage.operations.push_back({Operation::Kind::measure, side, {pair}});
}

/// Pair 1 shows whether pair 0 has a bit flip.
void add_parity_check(Stage& stage) {
    add_bilateral(stage, "cx", {0, 1});
    add_measurement(stage, 1);
}

Stage bbpssw() {
    Stage stage{"bbpssw", {raw, raw}, {}};
    for (const unsigned pair : {0U, 1U}) stage.operations.push_back({Operation::Kind::twirl, Side::a, {pair}});
    add_parity_check(stage);
    return stage;
}

Stage dejmps() {
    Stage stage{"dejmps", {raw, raw}, {}};
    for (const unsigned pair : {0U, 1U}) {
        add_gate(stage, Side::a, "rx", {pair}, {std::numbers::pi / 2});
        add_gate(stage, Side::b, "rx", {pair}, {-std::numbers::pi / 2});
    }
    add_parity_check(stage);
    return stage;
}

/// Checks pair 0 with pair 1, and pair 1 for phase flips with pair 2 if there is one. The last Hadamards exchange the
/// bit and phase flips of the kept pair. So its next check looks for the errors that this one let through, and if it
/// serves as a pair 1, the errors that it hands on are its rarest.
Stage selection(std::string name, Inputs inputs) {
    Stage stage{std::move(name), std::move(inputs), {}};
    add_bilateral(stage, "cx", {0, 1});
    if (stage.inputs.size() == 3) {
        add_bilateral(stage, "cx", {2, 1});
        add_bilateral(stage, "h", {2});
        add_measurement(stage, 2);
    }
    add_measurement(stage, 1);
    add_bilateral(stage, "h", {0});
    return stage;
}

/// A pair from two rounds of double selection is checked twice more, each time with an ancilla from two rounds of
/// single selection. STRINGENT checks those ancillas with a raw pair as well.
std::vector<Stage> nickerson(bool stringent) {
    const auto with_ancilla = [&](unsigned checked) {
        return stringent ? Inputs{checked, 3, raw} : Inputs{checked, 3};
    };
    return {selection("pair-1", {raw, raw, raw}),  selection("pair-2", {0, raw, raw}),
            selection("ancilla-1", {raw, raw}),    selection("ancilla-2", {2, raw}),
            selection("check-1", with_ancilla(1)), selection("check-2", with_ancilla(4))};
}

}  // namespace

std::vector<unsigned> measured_pairs(const Stage& stage) {
    std::vector<unsigned> pairs;
    for (const Operation& operation : stage.operations) {
        if (operation.kind == Operation::Kind::measure && operation.side == Side::a)
            pairs.push_back(operation.pairs[0]);
    }
    std::ranges::sort(pairs);
    return pairs;
}

std::vector<unsigned> kept_pairs(const Stage& stage) {
    std::vector<unsigned> kept(stage.inputs.size());
    std::iota(kept.begin(), kept.end(), 0U);
    for (const Operation& operation : stage.operations) {
        if (operation.kind == Operation::Kind::measure) std::erase(kept, operation.pairs[0]);
    }
    return kept;
}

std::optional<Protocol> built_in(std::string_view name) {
    const auto of = [&](std::vector<Stage> stages) { return Protocol{std::string(name), std::move(stages)}; };
    if (name == "bbpssw") return of({bbpssw()});
    if (name == "dejmps") return of({dejmps()});
    if (name == "double-selection") return of({selection(std::string(name), {raw, raw, raw})});
    if (name == "expedient") return of(nickerson(false));
    if (name == "stringent") return of(nickerson(true));
    return std::nullopt;
}

}  // namespace herald::purify
