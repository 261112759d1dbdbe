#pragma once

#include <functional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"
#include "herald/models/purification/study/grid.h"

namespace herald::study {

/// A number in a channel: a parameter of its trial, or a constant if it is the same all over the grid.
struct Factor {
    std::uint32_t parameter = qsm::Trial::Summand::constant;
    double constant = 1;
};

/// Works out the parameters of a trial from the points of a grid.
class Coefficients {
  public:
    /// Fills in some numbers for a point.
    using Rule = std::function<void(const Point&, std::span<double>)>;

    /// Returns the factors for the `count` numbers that `rule` gives. The rule may read only `dependencies` of a point.
    /// If none of those is swept the factors are constants, and otherwise they are new parameters of the trial.
    std::vector<Factor> add(const Grid& grid, std::vector<Parameter> dependencies, std::size_t count, Rule rule);

    /// Returns the number of the trial's parameters so far.
    [[nodiscard]] std::uint32_t size() const { return size_; }

    /// Writes the parameters at the start of each row. `rows` has one row for each point, end to end.
    void fill(std::span<const Point> points, std::span<double> rows) const;

  private:
    struct Group {
        std::vector<Parameter> dependencies;
        std::size_t first;
        std::size_t count;
        Rule rule;
    };

    std::vector<Group> groups_;
    std::uint32_t size_ = 0;
};

}  // namespace herald::study
