#include "herald/models/purification/study/coefficients.h"

#include <algorithm>

namespace herald::study {

std::vector<Factor> Coefficients::add(const Grid& grid, std::vector<Parameter> dependencies, std::size_t count,
                                      Rule rule) {
    std::erase_if(dependencies, [&](Parameter cause) { return !grid.swept(cause); });
    std::vector<Factor> factors(count);
    if (dependencies.empty()) {
        std::vector<double> numbers(count);
        rule(grid[0], numbers);
        for (std::size_t k = 0; k < count; ++k) factors[k].constant = numbers[k];
    } else {
        groups_.push_back({std::move(dependencies), size_, count, std::move(rule)});
        for (Factor& factor : factors) factor.parameter = size_++;
    }
    return factors;
}

void Coefficients::fill(std::span<const Point> points, std::span<double> rows) const {
    const std::size_t row_size = rows.size() / points.size();
    for (std::size_t k = 0; k < points.size(); ++k) {
        const auto as_before = [&](Parameter cause) { return points[k][cause] == points[k - 1][cause]; };
        for (const Group& group : groups_) {
            const std::span<double> numbers = rows.subspan(k * row_size + group.first, group.count);
            if (k > 0 && std::ranges::all_of(group.dependencies, as_before)) {
                std::copy_n(numbers.data() - row_size, group.count, numbers.data());
            } else {
                group.rule(points[k], numbers);
            }
        }
    }
}

}  // namespace herald::study
