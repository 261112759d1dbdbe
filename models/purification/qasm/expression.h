#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "herald/models/purification/qasm/lexer.h"

namespace herald::purify::qasm {

/// The names that a gate definition gives its parameters, or its qubits, each with its place in the list.
using Formals = std::map<std::string_view, unsigned>;

/// A real expression in the parameters of a gate.
class Expression {
  public:
    /// Reads one from the lexer.
    Expression(Lexer& lexer, const Formals& parameters);

    /// Nothing if the value, or any on the way to it, is not a finite number.
    [[nodiscard]] std::optional<double> evaluate(std::span<const double> parameters) const;

    [[nodiscard]] Position position() const { return position_; }
    [[nodiscard]] std::size_t size() const { return steps_.size(); }

  private:
    class Parser;

    /// Replaces the top of a stack if it has a function, and otherwise pushes the parameter or else the number.
    struct Step {
        double (*unary)(double) = nullptr;
        double (*binary)(double, double) = nullptr;
        std::optional<unsigned> parameter{};
        double number = 0;
    };

    Position position_;
    std::vector<Step> steps_;
};

}  // namespace herald::purify::qasm
