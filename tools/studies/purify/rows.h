#pragma once

#include <string>
#include <vector>

#include "herald/models/purification/study/study.h"
#include "herald/support/json/json_writer.h"

namespace herald::study {

/// Turns a study's results into text, on any thread. A result that does not exist is null in JSON, and empty in CSV.
class RowFormat {
  public:
    explicit RowFormat(const Study& study);

    [[nodiscard]] std::string csv_header() const;
    [[nodiscard]] std::string stages_header() const;

    /// Appends the point's CSV row.
    void add_csv(std::string& text, const Point& point, const Result& result) const;
    /// Appends a CSV row for each step of the point.
    void add_stages(std::string& text, const Point& point, const Result& result) const;
    /// Writes the point as one object, with a list of its stages.
    void add_json(JsonWriter& json, const Point& point, const Result& result) const;

    /// The rows of `add_csv` and `add_stages` as the bytes of doubles, with a stage's index in place of its name.
    void add_numbers(std::string& bytes, const Point& point, const Result& result) const;
    void add_stage_numbers(std::string& bytes, const Point& point, const Result& result) const;

    /// Returns all results of a study that has one point, for a terminal.
    [[nodiscard]] std::string description(const Point& point, const Result& result) const;
    /// These return lines for a terminal, with the swept parameters and the main results in columns of a fixed width.
    [[nodiscard]] std::string table_header() const;
    [[nodiscard]] std::string table_row(const Point& point, const Result& result) const;

  private:
    /// Each calls `take(name, suffix, value)` for its columns.
    template <class Take>
    void each_parameter(const Point& point, const Take& take) const;
    template <class Take>
    void each_result(const Result& result, const Take& take) const;
    template <class Take>
    void each_bound(std::string_view name, const Estimate& estimate, const Take& take) const;
    template <class Take>
    void each_of_stage(const Result::Stage& stage, const Take& take) const;

    [[nodiscard]] const std::string& name_of(const Study::Step& step) const;

    const Study& study_;
    std::vector<Parameter> given_;
    std::vector<std::string> pair_columns_;  ///< None if only one pair is kept.
};

}  // namespace herald::study
