#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string_view>
#include <vector>

/// Purification studies: a protocol, a model of its noise, and a grid of values for that model's parameters.
namespace herald::study {

/// The parameters of a study, in the order of a grid's axes. The first changes most slowly from point to point.
enum Parameter : std::uint8_t {
    rounds,
    input_fidelity,
    psi_plus,
    psi_minus,
    phi_minus,
    damping,
    gate_error,
    measure_error,
    over_rotation,
    t1,
    t2,
    one_qubit_time,
    gate_time,
    measure_time,
    parameter_count,
};

/// Declares a parameter: its flag, its result column, its default and its range.
struct ParameterSpec {
    enum class Kind : std::uint8_t { count, number, seconds };

    std::string_view flag;
    std::string_view column;
    Kind kind;
    double default_value;
    double least;
    double most;
    std::string_view help;
};

inline constexpr double forever = std::numeric_limits<double>::infinity();

inline constexpr auto parameter_specs = [] {
    using enum ParameterSpec::Kind;
    return std::array<ParameterSpec, parameter_count>{{
        {"--rounds", "rounds", count, 1, 1, 100'000, "Rounds of nesting, or of pumping"},
        {"--fidelity", "input_fidelity", number, 1, 0, 1, "Raw pairs are Werner states of this fidelity"},
        {"--psi-plus", "psi_plus", number, 0, 0, 1, "Raw pairs are Bell-diagonal, with this weight of bit flips"},
        {"--psi-minus", "psi_minus", number, 0, 0, 1, "The same for bit and phase flips together"},
        {"--phi-minus", "phi_minus", number, 0, 0, 1, "The same for phase flips"},
        {"--damping", "damping", number, 0, 0, 1, "Amplitude damping on both halves of each raw pair"},
        {"--gate-error", "gate_error", number, 0, 0, 1, "The chance of a Pauli error after each two-qubit gate"},
        {"--measure-error", "measure_error", number, 0, 0, 1, "The chance that an outcome is flipped"},
        {"--over-rotation", "over_rotation", number, 0, -1, 1, "Each gate U becomes U^(1 + X)"},
        {"--t1", "t1", seconds, forever, 1e-15, forever, "The time in which a qubit decays to |0>"},
        {"--t2", "t2", seconds, forever, 1e-15, forever, "The time in which it loses coherence; 2 T1 if not given"},
        {"--one-qubit-time", "one_qubit_time", seconds, 0, 0, 1e9, "The duration of a one-qubit gate"},
        {"--gate-time", "gate_time", seconds, 0, 0, 1e9, "The duration of a two-qubit gate"},
        {"--measure-time", "measure_time", seconds, 0, 0, 1e9, "The duration of a measurement"},
    }};
}();

/// A value for each `Parameter`.
using Point = std::array<double, parameter_count>;

/// All combinations of the parameters' values.
class Grid {
  public:
    /// Sets a parameter's values from a list of values and ranges, with commas between them. Throws `InputError` with
    /// the cause if the text is malformed or a value is out of range.
    void read_axis(Parameter parameter, std::string_view text);
    /// Throws `InputError` if the grid is too large, if any point is unphysical, or if a parameter can have no effect.
    void check() const;

    /// Whether the parameter was set. If not, it has its default at every point.
    [[nodiscard]] bool given(Parameter parameter) const { return !axes_[parameter].empty(); }
    /// Whether the parameter has more than one value.
    [[nodiscard]] bool swept(Parameter parameter) const { return axes_[parameter].size() > 1; }
    [[nodiscard]] std::uint64_t size() const;
    /// Returns the point with this number, which must be below `size()`.
    [[nodiscard]] Point operator[](std::uint64_t index) const;
    /// The largest value of each parameter.
    [[nodiscard]] Point largest() const;

  private:
    std::array<std::vector<double>, parameter_count> axes_;
};

}  // namespace herald::study
