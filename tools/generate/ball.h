#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/models/routes/fibre_map.h"

namespace herald::generate {

/// The routers within some hops of a centre, found a hop at a time. The cost follows the ball, not the network.
class Ball {
  public:
    explicit Ball(const routes::FibreMap& map) : map_(map), marks_(map.routers()) {}

    /// Makes the ball hold only `centre`.
    void start_at(std::uint32_t centre) {
        ++mark_;
        radius_ = 0;
        cost_ = 0;
        rim_.clear();
        add(centre);
    }

    /// Adds the routers that are one hop beyond the rim.
    void grow() {
        inner_.swap(rim_);
        rim_.clear();
        ++radius_;
        cost_ = 0;
        for (const std::uint32_t router : inner_) {
            for (const auto& hop : map_.hops_from(router)) {
                if (!has(hop.to)) add(hop.to);
            }
        }
    }

    /// Returns whether a hop leads from the rim into `other`. Adds the hops that it tries to `effort`.
    bool borders(const Ball& other, std::size_t& effort) const {
        for (const std::uint32_t router : rim_) {
            for (const auto& hop : map_.hops_from(router)) {
                ++effort;
                if (other.has(hop.to)) return true;
            }
        }
        return false;
    }

    [[nodiscard]] bool has(std::uint32_t router) const { return marks_[router] == mark_; }
    [[nodiscard]] std::uint32_t radius() const { return radius_; }
    /// Returns the routers that are exactly `radius` hops away.
    [[nodiscard]] std::span<const std::uint32_t> rim() const { return rim_; }
    /// Returns the number of hops that `grow` would try.
    [[nodiscard]] std::size_t cost() const { return cost_; }

  private:
    void add(std::uint32_t router) {
        marks_[router] = mark_;
        rim_.push_back(router);
        cost_ += map_.hops_from(router).size();
    }

    const routes::FibreMap& map_;
    std::vector<std::uint64_t> marks_;
    std::uint64_t mark_ = 0;
    std::uint32_t radius_ = 0;
    std::size_t cost_ = 0;
    std::vector<std::uint32_t> rim_;
    std::vector<std::uint32_t> inner_;
};

}  // namespace herald::generate
