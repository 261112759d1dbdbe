#include "herald/gpu_qsm/plan/recipe.h"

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
void take(Compiled<Work> compiled, Recipe& recipe, Store& store) {
    recipe.program.output = store.operand(store.pool_of(compiled.output));
    recipe.program.work = std::move(compiled.work);
}

void add_circuit(Recipe& recipe, const PlacedCircuit& circuit, Formalism formalism, Store& store) {
    if (std::popcount(mask_of(circuit.positions)) != std::ssize(circuit.positions)) {
        throw Error("an operation names one qubit twice");
    }
    take(formalism == Formalism::ket_vector ? compile_for_kets(circuit) : compile_for_mixed(circuit, formalism), recipe,
         store);
    std::vector<unsigned> fates = circuit.kept();
    recipe.kept_qubits = static_cast<unsigned>(fates.size());
    std::ranges::copy(circuit.measured(), std::back_inserter(fates));
    std::ranges::transform(fates, recipe.fates.begin(), [](unsigned fate) { return static_cast<std::uint8_t>(fate); });
}

}  // namespace

std::pair<Action, std::vector<RecipeKey::Place>> RecipeKey::action_and_places() const {
    std::vector<Place> places;
    for (auto [low, middle, high] = places_; (low | middle | high) != 0; high >>= place_bits) {
        places.push_back({(low & second_mark) != 0, static_cast<unsigned>(low & (second_mark - 1))});
        low = low >> place_bits | middle << (64 - place_bits);
        middle = middle >> place_bits | high << (64 - place_bits);
    }
    const auto action = static_cast<Action>(places.back().position);
    return {action, {places.rbegin() + 1, places.rend()}};
}

Recipe make_recipe(const RecipeKey& key, const Catalog& catalog, Formalism formalism, Store& store) {
    const auto [action, places] = key.action_and_places();
    const Shape& first = store.shape(key.first());
    const Shape& second = store.shape(key.second());

    Recipe recipe;
    recipe.program.first = store.operand(key.first());
    recipe.program.second = store.operand(key.second());
    recipe.first_qubits = first.qubits();
    recipe.joined_qubits = first.qubits() + second.qubits();
    check_state_size(recipe.joined_qubits, formalism);

    std::vector<unsigned> positions;
    for (const auto& place : places) positions.push_back(place.position + (place.in_second ? first.qubits() : 0));
    const auto add = [&](const Circuit& circuit, bool discards) {
        add_circuit(recipe, {circuit.instructions(), positions, Shape::joined(first, second), discards}, formalism,
                    store);
    };

    switch (action) {
        case Action::prepare: {
            const Preparation& preparation = catalog[PreparationId{key.entry()}];
            check_count(positions.size(), preparation.qubits(), "preparation");
            check_state_size(preparation.qubits(), formalism);
            take(formalism == Formalism::ket_vector ? compile_for_kets(preparation)
                                                    : compile_for_mixed(preparation, formalism),
                 recipe, store);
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
            recipe.program.output = recipe.program.first;
            recipe.program.work = compile_decay(catalog[NoiseId{key.entry()}], first, positions[0]);
            break;
        case Action::jump:
            recipe.program.output = recipe.program.first;
            recipe.program.work = Jump{{positions.rbegin(), positions.rend()}, key.entry()};
            break;
        case Action::widen:
            take(compile_widening(first), recipe, store);
            recipe.kept_qubits = first.qubits();
            std::iota(recipe.fates.begin(), recipe.fates.end(), std::uint8_t{0});
            break;
        case Action::download:
            recipe.program.work = Download{};
            break;
        case Action::upload:
            recipe.program.output = std::exchange(recipe.program.first, {});
            recipe.program.work = Upload{};
            break;
    }
    return recipe;
}

}  // namespace herald::qsm
