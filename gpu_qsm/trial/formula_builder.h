#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm {

/// Builds a `Formula` from sums of products of values. Whatever depends on no input is worked out at once.
class FormulaBuilder {
  public:
    /// The first values are the inputs. Here, a `Product` is of two values.
    using Value = std::uint32_t;

    explicit FormulaBuilder(std::uint32_t inputs);

    [[nodiscard]] Value zero() const { return inputs_; }
    [[nodiscard]] Value one() const { return inputs_ + 1; }
    /// Of a number that is `snapped`.
    Value constant(double number);

    Value sum(std::span<const Product> terms);
    /// The same, but equal sums get one value.
    Value shared_sum(const std::vector<Product>& terms);

    /// With only the sums that the outputs need, in the order in which they were made. Registers are reused.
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
