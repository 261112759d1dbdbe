#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm {

/// Builds a `Formula` from sums of products of values. A sum that depends on no input is folded into a constant.
class FormulaBuilder {
  public:
    /// Names an input, a constant or a sum. The inputs are numbered first. In this class a `Product` multiplies two
    /// values, not two registers.
    using Value = std::uint32_t;

    explicit FormulaBuilder(std::uint32_t inputs);

    [[nodiscard]] Value zero() const { return inputs_; }
    [[nodiscard]] Value one() const { return inputs_ + 1; }
    /// Returns the value for a number, after `snapped` has removed its rounding error.
    Value constant(double number);

    /// Returns a value for the sum of these products.
    Value sum(std::span<const Product> terms);
    /// Does as `sum` does, but returns the same value whenever it is given the same terms.
    Value shared_sum(const std::vector<Product>& terms);

    /// Returns a formula with only the sums that `outputs` need, in the order in which they were made. It reuses
    /// registers.
    [[nodiscard]] Formula formula(std::span<const Value> outputs) const;

  private:
    /// A constant if it has no products, unless it is an input.
    struct Node {
        std::uint32_t first = 0;
        std::uint32_t products = 0;
        double number = 0;
    };

    [[nodiscard]] bool is_constant(Value value) const { return value >= inputs_ && nodes_[value].products == 0; }
    [[nodiscard]] std::span<const Product> terms_of(Value value) const {
        return std::span(products_).subspan(nodes_[value].first, nodes_[value].products);
    }

    std::uint32_t inputs_;
    std::vector<Node> nodes_;
    std::vector<Product> products_;
    std::unordered_map<double, Value> constants_;
    std::map<std::vector<Product>, Value> shared_;
};

}  // namespace herald::qsm
