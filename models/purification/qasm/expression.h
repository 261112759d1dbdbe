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
    /// Parses an expression, in which the names of `parameters` may appear. Throws `InputError` if it is malformed.
    Expression(Lexer& lexer, const Formals& parameters);

    /// Returns the value for these parameters, or nothing if it or any intermediate value is not finite.
    [[nodiscard]] std::optional<double> evaluate(std::span<const double> parameters) const;

    [[nodiscard]] Position position() const { return position_; }
    /// Returns the number of steps that an evaluation takes.
    [[nodiscard]] std::size_t size() const { return steps_.size(); }

  private:
    class Parser;

    /// One instruction of a stack machine. It applies its function to the top of the stack if it has one, and otherwise
    /// pushes its parameter or else its number.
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
