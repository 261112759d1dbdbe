#include "herald/models/purification/qasm/stage_builder.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::purify::qasm {
namespace {

constexpr std::size_t max_operations = 100'000;
/// Definitions that call each other can take any time to come to no operation at all.
constexpr std::size_t max_expansion_steps = 30 * max_operations;

Side side_of(unsigned qubit) { return qubit % 2 == 0 ? Side::a : Side::b; }
unsigned pair_of(unsigned qubit) { return qubit / 2; }
std::string qubit_name(unsigned qubit) { return fmt::format("{}[{}]", "ab"[qubit % 2], pair_of(qubit)); }

}  // namespace

void StageBuilder::apply(const Call& call, const std::vector<unsigned>& qubits) {
    statement_ = call.position;
    expand(call, nullptr, {}, qubits);
    definition_ = nullptr;
}

void StageBuilder::expand(const Call& call, const GateDefinition* within, qsm::Angles parameters,
                          const std::vector<unsigned>& qubits) {
    if (within != nullptr && !within->standard) {
        definition_ = within;
        in_definition_ = call.position;
    }
    count_steps(qubits.size());
    if (call.gate == nullptr) {
        barrier(statement_, qubits);
        return;
    }

    std::vector<double> angles;
    for (const Expression& argument : call.arguments) {
        count_steps(argument.size());
        const std::optional<double> angle = argument.evaluate(parameters);
        if (!angle) {
            if (within == nullptr) statement_ = argument.position();
            fail(fmt::format("parameter {} of gate {} is not a finite number", angles.size() + 1,
                             in_quotes(call.gate->name)));
        }
        angles.push_back(*angle);
    }

    if (call.gate->table_row != nullptr) add_gate(*call.gate, angles, qubits);
    for (const Call& inner : call.gate->body) {
        std::vector<unsigned> operands;
        operands.reserve(inner.qubits.size());
        for (const unsigned formal : inner.qubits) operands.push_back(qubits[formal]);
        expand(inner, call.gate, angles, operands);
    }
}

void StageBuilder::add_gate(const GateDefinition& gate, qsm::Angles angles, const std::vector<unsigned>& qubits) {
    if (side_of(qubits.front()) != side_of(qubits.back())) {
        fail(fmt::format("a gate acts across the two sides, on {} and {}; each side can reach only its own register",
                         qubit_name(qubits.front()), qubit_name(qubits.back())));
    }
    Operation operation{Operation::Kind::gate, side_of(qubits.front()), {}, gate.table_row->matrix(angles), gate.name};
    operation.angles.assign(angles.begin(), angles.end());
    for (const unsigned qubit : qubits) {
        check_unmeasured(qubit);
        operation.pairs.push_back(pair_of(qubit));
    }
    add(std::move(operation));
}

void StageBuilder::barrier(Position statement, std::span<const unsigned> qubits) {
    statement_ = statement;
    count_steps(qubits.size());
    for (const Side side : {Side::a, Side::b}) {
        std::vector<unsigned> pairs;
        for (const unsigned qubit : qubits) {
            if (side_of(qubit) == side) pairs.push_back(pair_of(qubit));
        }
        std::ranges::sort(pairs);
        pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
        if (!pairs.empty()) add({Operation::Kind::barrier, side, std::move(pairs)});
    }
}

void StageBuilder::measure(Position statement, unsigned qubit) {
    statement_ = statement;
    check_unmeasured(qubit);
    measurements_[qubit] = statement;
    add({Operation::Kind::measure, side_of(qubit), {pair_of(qubit)}});
}

Stage StageBuilder::finish(std::string name, unsigned pairs) && {
    for (const auto& [qubit, position] : measurements_) {
        if (measurements_.contains(qubit ^ 1U)) continue;
        lexer_.fail(position, fmt::format("{} is measured but {} is not; measure both halves of a pair, or keep both",
                                          qubit_name(qubit), qubit_name(qubit ^ 1U)));
    }
    if (measurements_.size() == std::size_t{2} * pairs) {
        const auto line = [](const auto& entry) { return std::pair(entry.second.line, entry.second.column); };
        lexer_.fail(std::ranges::max_element(measurements_, {}, line)->second,
                    "every pair is measured, so none is kept; leave the purified pair unmeasured");
    }
    return {std::move(name), std::vector<std::optional<unsigned>>(pairs), std::move(operations_)};
}

void StageBuilder::check_unmeasured(unsigned qubit) const {
    if (const auto measured = measurements_.find(qubit); measured != measurements_.end()) {
        fail(fmt::format("{} is used after its measurement on line {}", qubit_name(qubit), measured->second.line));
    }
}

void StageBuilder::add(Operation operation) {
    if (operations_.size() == max_operations) {
        fail(fmt::format("the circuit expands to more than {} operations", grouped(max_operations)));
    }
    operations_.push_back(std::move(operation));
}

void StageBuilder::count_steps(std::size_t steps) {
    steps_ += steps;
    if (steps_ > max_expansion_steps) {
        fail(fmt::format("the circuit takes more than {} steps to expand", grouped(max_expansion_steps)));
    }
}

void StageBuilder::fail(const std::string& cause) const {
    if (definition_ == nullptr) lexer_.fail(statement_, cause);
    lexer_.fail(statement_, fmt::format("{} (line {}, in the definition of {})", cause, in_definition_.line,
                                        in_quotes(definition_->name)));
}

}  // namespace herald::purify::qasm
