#include "herald/gpu_qsm/dense/compiled_operation.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/compile/compile.h"

namespace herald::qsm {
namespace {

void check_state_size(unsigned qubits, Formalism formalism) {
    if (qubits > max_state_qubits(formalism)) {
        throw Error(fmt::format("a state would hold {} qubits, and the limit in this formalism is {}", qubits,
                                max_state_qubits(formalism)));
    }
}

void check_count(std::size_t given, unsigned needed, std::string_view noun) {
    if (given != needed) throw Error(fmt::format("a {} for {} qubit(s) is given {}", noun, needed, given));
}

template <class Work>
void take(Compiled<Work> program, CompiledOperation& compiled, PoolAllocator& pools) {
    compiled.program.output = pools.operand(pools.pool_of(program.output));
    compiled.program.work = std::move(program.work);
}

void add_circuit(CompiledOperation& compiled, const PlacedCircuit& circuit, Formalism formalism, PoolAllocator& pools) {
    if (std::popcount(mask_of(circuit.positions)) != std::ssize(circuit.positions)) {
        throw Error("an operation names one qubit twice");
    }
    take(formalism == Formalism::ket_vector ? compile_for_kets(circuit) : compile_for_mixed(circuit, formalism),
         compiled, pools);
    std::vector<unsigned> new_order = circuit.kept();
    compiled.kept_qubits = static_cast<unsigned>(new_order.size());
    std::ranges::copy(circuit.measured(), std::back_inserter(new_order));
    std::ranges::transform(new_order, compiled.new_order.begin(),
                           [](unsigned position) { return static_cast<std::uint8_t>(position); });
}

}  // namespace

std::pair<Action, std::vector<OperationKey::Place>> OperationKey::action_and_places() const {
    std::vector<Place> places;
    for (auto [low, middle, high] = places_; (low | middle | high) != 0; high >>= place_bits) {
        places.push_back({(low & second_mark) != 0, static_cast<unsigned>(low & (second_mark - 1))});
        low = low >> place_bits | middle << (64 - place_bits);
        middle = middle >> place_bits | high << (64 - place_bits);
    }
    const auto action = static_cast<Action>(places.back().position);
    return {action, {places.rbegin() + 1, places.rend()}};
}

CompiledOperation compile_operation(const OperationKey& key, const Catalog& catalog, Formalism formalism,
                                    PoolAllocator& pools) {
    const auto [action, places] = key.action_and_places();
    const Shape& first = pools.shape(key.first());
    const Shape& second = pools.shape(key.second());

    CompiledOperation compiled;
    compiled.program.first = pools.operand(key.first());
    compiled.program.second = pools.operand(key.second());
    compiled.first_qubits = first.qubits();
    compiled.joined_qubits = first.qubits() + second.qubits();
    check_state_size(compiled.joined_qubits, formalism);

    std::vector<unsigned> positions;
    for (const auto& place : places) positions.push_back(place.position + (place.in_second ? first.qubits() : 0));
    const auto add = [&](const Circuit& circuit, bool discards) {
        add_circuit(compiled, {circuit.instructions(), positions, Shape::joined(first, second), discards}, formalism,
                    pools);
    };

    switch (action) {
        case Action::prepare: {
            const Preparation& preparation = catalog[PreparationId{key.entry()}];
            check_count(positions.size(), preparation.qubits(), "preparation");
            check_state_size(preparation.qubits(), formalism);
            take(formalism == Formalism::ket_vector ? compile_for_kets(preparation)
                                                    : compile_for_mixed(preparation, formalism),
                 compiled, pools);
            break;
        }
        case Action::part:
        case Action::circuit: {
            const Circuit& circuit = catalog[CircuitId{key.entry()}];
            check_count(positions.size(), circuit.qubits(), "circuit");
            add(circuit, false);
            break;
        }
        case Action::pauli_error:
            add(Circuit(1).unitary(pauli_matrix(key.entry(), 1), {0}), false);
            break;
        case Action::discard:
            add(Circuit(1).measure(0), true);
            break;
        case Action::join:
            add(Circuit(1), false);
            break;
        case Action::decay:
            compiled.program.output = compiled.program.first;
            compiled.program.work = compile_decay(catalog[NoiseId{key.entry()}], first, positions[0]);
            break;
        case Action::jump:
            compiled.program.output = compiled.program.first;
            compiled.program.work = Jump{{positions.rbegin(), positions.rend()}, key.entry()};
            break;
        case Action::widen:
            take(compile_widening(first), compiled, pools);
            compiled.kept_qubits = first.qubits();
            std::iota(compiled.new_order.begin(), compiled.new_order.end(), std::uint8_t{0});
            break;
        case Action::download:
            compiled.program.work = Download{};
            break;
        case Action::upload:
            compiled.program.output = std::exchange(compiled.program.first, {});
            compiled.program.work = Upload{};
            break;
    }
    return compiled;
}

OperationCache::Entry& OperationCache::insert(const OperationKey& key, CompiledOperation compiled) {
    ++misses_;
    entries_.push_front({key, std::move(compiled), {}, {}});
    Entry& entry = entries_.front();
    entry.place = entries_.begin();
    index_.emplace(key, &entry);
    return entry;
}

void OperationCache::keep(std::size_t count) {
    while (entries_.size() > count) {
        const OperationKey& key = entries_.back().key;
        recent_for(key) = nullptr;
        index_.erase(key);
        entries_.pop_back();
    }
}

OperationCache::Entry* OperationCache::search(OperationKey key) {
    const auto place = index_.find(key);
    return place == index_.end() ? nullptr : place->second;
}

}  // namespace herald::qsm
