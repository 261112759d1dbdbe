#include <algorithm>
#include <numeric>
#include <utility>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/trial/exact_circuit.h"

namespace herald::qsm {
namespace {

/// Four pairs in full. Beyond this, a vector of tasks' registers is far out of the cache.
constexpr std::size_t max_needed_entries = 1U << 16U;
constexpr std::size_t max_unrolled_products = 1U << 22U;

/// Distinct indices into a state, numbered in the order in which they first come.
class Needs {
  public:
    std::uint32_t add(std::uint32_t index) {
        if (2 * indices_.size() >= slots_.size()) {
            slots_.assign(std::max<std::size_t>(64, 4 * slots_.size()), 0);
            for (std::uint32_t k = 0; k < indices_.size(); ++k) slot_of(indices_[k]) = k + 1;
        }
        std::uint32_t& slot = slot_of(index);
        if (slot == 0) {
            indices_.push_back(index);
            slot = static_cast<std::uint32_t>(indices_.size());
        }
        return slot - 1;
    }

    std::vector<std::uint32_t> take() { return std::move(indices_); }

  private:
    std::uint32_t& slot_of(std::uint32_t index) {
        for (std::size_t place = index * std::uint64_t{0x9e3779b97f4a7c15U} >> 40U;; ++place) {
            std::uint32_t& slot = slots_[place & (slots_.size() - 1)];
            if (slot == 0 || indices_[slot - 1] == index) return slot;
        }
    }

    std::vector<std::uint32_t> indices_;
    std::vector<std::uint32_t> slots_;  ///< Numbers plus 1, or 0 where vacant.
};

/// Gives the entries that are needed after a map or a join, from those that are needed before it. A product's right
/// is the number of one of the latter. Its left is a value or, in a join, the number of an entry of the other state.
struct Layer {
    unsigned state = 0;
    std::optional<unsigned> joined;
    std::vector<Product> products{};
    std::vector<std::uint32_t> starts{0};  ///< Of each entry's products, and then their end.

    void end_entry() { starts.push_back(static_cast<std::uint32_t>(products.size())); }
};

Layer layer_of_map(unsigned state, const ExactCircuit::Map& map, std::vector<std::uint32_t>& needed) {
    std::vector<std::uint32_t> offsets(map.rows.size());
    for (std::uint32_t column = 0; column < offsets.size(); ++column) offsets[column] = deposit(column, map.bits);
    Layer layer{state, {}};
    Needs before;
    for (const std::uint32_t index : needed) {
        for (const auto& [column, value] : map.rows[extract(index, map.bits)]) {
            layer.products.push_back({value, before.add((index & ~offsets.back()) | offsets[column])});
        }
        layer.end_entry();
    }
    needed = before.take();
    return layer;
}

Layer layer_of_join(const ExactCircuit::Contraction& contraction, std::vector<std::uint32_t>& needed,
                    std::vector<std::uint32_t>& of_joined) {
    Layer layer{contraction.state, contraction.joined};
    Needs low;
    Needs high;
    for (const std::uint32_t index : needed) {
        layer.products.push_back(
            {high.add(index >> contraction.low_bits), low.add(index & ((1U << contraction.low_bits) - 1))});
        layer.end_entry();
    }
    needed = low.take();
    of_joined = high.take();
    return layer;
}

/// Sums of equal length are made together, so that a processor can foresee where each ends.
void evaluate_layer(Layer layer, std::vector<std::vector<FormulaBuilder::Value>>& values, FormulaBuilder& builder) {
    for (Product& product : layer.products) {
        product = {layer.joined ? values[*layer.joined][product.left] : product.left,
                   values[layer.state][product.right]};
    }
    const auto length = [&](std::uint32_t entry) { return layer.starts[entry + 1] - layer.starts[entry]; };
    std::vector<std::uint32_t> order(layer.starts.size() - 1);
    std::iota(order.begin(), order.end(), 0U);
    std::ranges::stable_sort(order, {}, length);
    std::vector<FormulaBuilder::Value>& after = values[layer.state];
    after.resize(order.size());
    for (const std::uint32_t entry : order) {
        after[entry] = builder.sum(std::span(layer.products).subspan(layer.starts[entry], length(entry)));
    }
}

}  // namespace

std::optional<Formula> unrolled(ExactCircuit& circuit, const Trial& trial) {
    // Backwards from the outputs, to find what is needed of each state.
    std::vector<std::vector<std::uint32_t>> entries(trial.pair_uses.size());
    entries[circuit.last_state] = circuit.outputs;
    std::vector<Layer> layers;
    std::size_t products = 0;
    for (std::size_t left = circuit.contractions.size(); left-- > 0;) {
        const ExactCircuit::Contraction& contraction = circuit.contractions[left];
        std::vector<std::uint32_t>& needed = entries[contraction.state];
        for (std::uint32_t& index : needed)
            index = with_gaps(index, ((1U << contraction.bits) - 1) & ~contraction.kept_mask);
        for (std::size_t k = contraction.maps.size(); k-- > 0;) {
            products +=
                layers.emplace_back(layer_of_map(contraction.state, contraction.maps[k], needed)).products.size();
            if (needed.size() > max_needed_entries || products > max_unrolled_products) return std::nullopt;
        }
        if (contraction.joined)
            products +=
                layers.emplace_back(layer_of_join(contraction, needed, entries[*contraction.joined])).products.size();
    }

    // Forwards from the inputs, with values in place of indices.
    for (std::size_t pair = 0; pair < entries.size(); ++pair) {
        for (std::uint32_t& entry : entries[pair]) entry += static_cast<std::uint32_t>(trial.place_of_pair(pair));
    }
    for (; !layers.empty(); layers.pop_back()) evaluate_layer(std::move(layers.back()), entries, circuit.builder);
    return circuit.builder.formula(entries[circuit.last_state]);
}

}  // namespace herald::qsm
