#include "herald/models/purification/qasm/expression.h"

#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"

namespace herald::purify::qasm {
namespace {

constexpr unsigned max_expression_depth = 200;

struct NamedFunction {
    std::string_view name;
    double (*apply)(double);
};

constexpr auto functions = std::to_array<NamedFunction>({
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"ln", [](double x) { return std::log(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
});

}  // namespace

/// Recursive descent, which emits the steps in postfix order.
class Expression::Parser {
  public:
    Parser(Lexer& lexer, const Formals& parameters, std::vector<Step>& steps)
        : lexer_(lexer), parameters_(parameters), steps_(steps) {}

    void sum() {
        product();
        while (operation("+", &Parser::product, [](double x, double y) { return x + y; }) ||
               operation("-", &Parser::product, [](double x, double y) { return x - y; })) {
        }
    }

  private:
    /// Reads `symbol` and its right operand, if that symbol is next.
    bool operation(std::string_view symbol, void (Parser::*operand)(), double (*apply)(double, double)) {
        if (!lexer_.accept(symbol)) return false;
        (this->*operand)();
        steps_.push_back({.binary = apply});
        return true;
    }

    void product() {
        factor();
        while (operation("*", &Parser::factor, [](double x, double y) { return x * y; }) ||
               operation("/", &Parser::factor, [](double x, double y) { return x / y; })) {
        }
    }

    /// A power binds more tightly than a sign, and from the right.
    void factor() {
        if (++depth_ > max_expression_depth) {
            lexer_.fail(lexer_.peek().position,
                        fmt::format("the expression is nested more than {} deep", max_expression_depth));
        }
        if (lexer_.accept("-")) {
            factor();
            steps_.push_back({.unary = [](double x) { return -x; }});
        } else if (lexer_.accept("+")) {
            factor();
        } else {
            atom();
            const auto power = [](double x, double y) { return std::pow(x, y); };
            if (!operation("^", &Parser::factor, power)) operation("**", &Parser::factor, power);
        }
        --depth_;
    }

    void atom() {
        if (lexer_.peek().text == "(") {
            bracketed();
        } else if (lexer_.accept("pi")) {
            steps_.push_back({.number = std::numbers::pi});
        } else if (lexer_.peek().kind == Token::Kind::number) {
            number(lexer_.take());
        } else {
            named(lexer_.name("a number or an expression"));
        }
    }

    void bracketed() {
        lexer_.expect("(");
        sum();
        lexer_.expect(")");
    }

    void number(const Token& token) {
        double value = 0;
        if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), value).ec != std::errc{}) {
            lexer_.fail(token.position, fmt::format("the number {} is out of range", excerpt(token.text)));
        }
        steps_.push_back({.number = value});
    }

    void named(const Token& name) {
        if (const auto parameter = parameters_.find(name.text); parameter != parameters_.end()) {
            steps_.push_back({.parameter = parameter->second});
            return;
        }
        if (same_but_for_case(name.text, "pi") || name.text == "\u03C0") {
            steps_.push_back({.number = std::numbers::pi});
            return;
        }
        std::vector<std::string_view> known{"pi"};
        for (const NamedFunction& function : functions) {
            known.push_back(function.name);
            if (!same_but_for_case(function.name, name.text)) continue;
            bracketed();
            steps_.push_back({.unary = function.apply});
            return;
        }
        for (const auto& parameter : parameters_) known.push_back(parameter.first);
        lexer_.fail(name.position, fmt::format("{} is not a parameter, a function or pi{}", in_quotes(name.text),
                                               suggestion(name.text, known)));
    }

    Lexer& lexer_;
    const Formals& parameters_;
    std::vector<Step>& steps_;
    unsigned depth_ = 0;
};

Expression::Expression(Lexer& lexer, const Formals& parameters) : position_(lexer.peek().position) {
    Parser(lexer, parameters, steps_).sum();
}

std::optional<double> Expression::evaluate(std::span<const double> parameters) const {
    std::vector<double> stack;
    for (const Step& step : steps_) {
        if (step.binary != nullptr) {
            const double right = stack.back();
            stack.pop_back();
            stack.back() = step.binary(stack.back(), right);
        } else if (step.unary != nullptr) {
            stack.back() = step.unary(stack.back());
        } else {
            stack.push_back(step.parameter ? parameters[*step.parameter] : step.number);
        }
        if (!std::isfinite(stack.back())) return std::nullopt;
    }
    return stack.back();
}

}  // namespace herald::purify::qasm
