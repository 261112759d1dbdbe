#include "herald/gpu_qsm/trial/formula_builder.h"

#include <algorithm>

#include "herald/gpu_qsm/compile/sparse_gate.h"

namespace herald::qsm {

FormulaBuilder::FormulaBuilder(std::uint32_t inputs) : inputs_(inputs), nodes_(inputs) {
    constant(0);
    constant(1);
}

FormulaBuilder::Value FormulaBuilder::constant(double number) {
    const auto [place, is_new] = constants_.try_emplace(snapped(number) + 0.0, static_cast<Value>(nodes_.size()));
    if (is_new) nodes_.push_back({0, 0, place->first});
    return place->second;
}

FormulaBuilder::Value FormulaBuilder::sum(std::span<const Product> terms) {
    const auto first = static_cast<std::uint32_t>(products_.size());
    double fixed = 0;
    for (const Product& term : terms) {
        if (is_constant(term.left) && is_constant(term.right)) {
            fixed += nodes_[term.left].number * nodes_[term.right].number;
        } else if (term.left != zero() && term.right != zero()) {
            products_.push_back(term);
        }
    }
    const Value offset = fixed == 0 ? zero() : constant(fixed);
    if (products_.size() == first) return offset;
    if (offset != zero()) products_.push_back({offset, one()});
    if (const Product last = products_.back();
        products_.size() == first + 1 && (last.left == one() || last.right == one())) {
        products_.pop_back();
        return last.left == one() ? last.right : last.left;
    }
    nodes_.push_back({first, static_cast<std::uint32_t>(products_.size()) - first, 0});
    return static_cast<Value>(nodes_.size() - 1);
}

FormulaBuilder::Value FormulaBuilder::shared_sum(const std::vector<Product>& terms) {
    const auto fixed = [&](const Product& term) { return is_constant(term.left) && is_constant(term.right); };
    if (std::ranges::all_of(terms, fixed)) return sum(terms);
    const auto [place, is_new] = shared_.try_emplace(terms);
    if (is_new) place->second = sum(terms);
    return place->second;
}

Formula FormulaBuilder::formula(std::span<const Value> outputs) const {
    std::vector<std::uint32_t> uses(nodes_.size());
    for (const Value output : outputs) ++uses[output];
    for (auto value = static_cast<Value>(nodes_.size()); value-- > 0;) {
        if (uses[value] == 0) continue;
        for (const Product& term : terms_of(value)) {
            ++uses[term.left];
            ++uses[term.right];
        }
    }

    Formula result;
    result.inputs = inputs_;
    std::vector<std::uint32_t> register_of(nodes_.size());
    for (Value value = 0; value < nodes_.size(); ++value) {
        if (value >= inputs_ && (uses[value] == 0 || !is_constant(value))) continue;
        register_of[value] = result.registers++;
        if (value >= inputs_) result.constants.push_back(nodes_[value].number);
    }

    std::vector<std::uint32_t> vacant;
    const auto use = [&](Value value) {
        if (--uses[value] == 0 && !is_constant(value)) vacant.push_back(register_of[value]);
        return register_of[value];
    };
    for (Value value = inputs_; value < nodes_.size(); ++value) {
        if (uses[value] == 0 || is_constant(value)) continue;
        for (const Product& term : terms_of(value)) result.products.push_back({use(term.left), use(term.right)});
        if (vacant.empty()) vacant.push_back(result.registers++);
        register_of[value] = vacant.back();
        vacant.pop_back();
        result.sums.push_back({register_of[value], nodes_[value].products});
    }
    for (const Value output : outputs) result.outputs.push_back(register_of[output]);
    return result;
}

}  // namespace herald::qsm
