#pragma once

#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/models/qkd/model/model.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"

namespace herald::qkd {

using test::Overrides;

/// 80 MHz, 0.1 photons a pulse, 10 km, ideal detectors, 1 ms of classical delay, and 100 ms.
inline std::string two_terminals() { return test::project_file("examples/qkd_link.json"); }

inline const std::string sifting_only = "protocol.post_processing=false";

/// The override that gives both detectors the keys in `members`.
inline std::string both_detectors(const std::string& members) {
    return fmt::format("defaults.QSDetector.detectors=[{{{0}}}, {{{0}}}]", members);
}

inline Scenario read_text(const std::string& text, const Overrides& overrides = {}) {
    const std::vector<Source> sources{{"test.json", text}};
    return read_scenario(sources, overrides);
}

/// A finished run whose statistics has every key.
class Ran {
  public:
    explicit Ran(const std::string& text, const Overrides& overrides = {}, const RunOptions& options = {})
        : scenario_(read_text(text, overrides)) {
        dynamic_cast<QkdModel&>(*scenario_.model).keep_keys();
        result = simulate(*scenario_.model, options, *single_rank(), {});
        tables = scenario_.model->tables();
    }

    [[nodiscard]] const QkdModel& model() const { return dynamic_cast<const QkdModel&>(*scenario_.model); }
    /// A number of the results, or NaN for null.
    [[nodiscard]] double session(std::string_view field, std::size_t row = 0) const { return number(0, field, row); }
    [[nodiscard]] double request(std::string_view field, std::size_t row = 0) const { return number(1, field, row); }

    RunResult result;
    std::vector<Table> tables;

  private:
    [[nodiscard]] double number(std::size_t table, std::string_view field, std::size_t row) const {
        std::size_t column = 0;
        while (tables[table].columns.at(column).name != field) ++column;
        const Cell& cell = tables[table].rows.at(row).at(column);
        if (const auto* count = std::get_if<std::uint64_t>(&cell)) return static_cast<double>(*count);
        if (const auto* time = std::get_if<std::int64_t>(&cell)) return static_cast<double>(*time);
        return std::holds_alternative<std::monostate>(cell) ? NAN : std::get<double>(cell);
    }

    Scenario scenario_;
};

/// Holds `hits` of `trials` against their chance, within 4 standard deviations and a relative `slack`.
inline void expect_share(double hits, double trials, double chance, double slack = 0) {
    EXPECT_NEAR(hits / trials, chance, 4 * std::sqrt(chance * (1 - chance) / trials) + slack * chance);
}

/// Holds the first session's results against the chances, for each pulse, of a sifted bit and of a wrong one.
inline void expect_sifting(const Ran& ran, double sifted, double wrong, double slack = 0) {
    const double bits = ran.session("sifted_bits");
    expect_share(bits, ran.session("pulses"), sifted, slack);
    expect_share(ran.session("qber") * bits, bits, wrong / sifted, slack);
}

inline double entropy_of(double p) { return p == 0 ? 0 : -p * std::log2(p) - (1 - p) * std::log2(1 - p); }

}  // namespace herald::qkd
