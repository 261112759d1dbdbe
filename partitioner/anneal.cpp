#include "herald/partitioner/anneal.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>

namespace herald::partitioner {
namespace {

/// The most nodes and arcs that one annealing may visit.
constexpr double work_limit = 2e7;
constexpr std::uint64_t stages = 100;
/// The last temperature over the first.
constexpr double cooling = 1e-3;

/// The standard fixes the generator's output, and these samplers are the same everywhere too.
class Dice {
  public:
    explicit Dice(std::uint64_t seed) : generator_(seed) {}

    std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>((generator_() >> 32U) * bound >> 32U); }
    double uniform() { return static_cast<double>(generator_() >> 11U) * 0x1p-53; }

  private:
    std::mt19937_64 generator_;
};

class Annealer {
  public:
    Annealer(Energy& energy, const Schedule& schedule)
        : energy_(energy),
          schedule_(schedule),
          dice_(schedule.seed),
          now_(energy.assignment()),
          value_(energy.value()),
          best_(now_),
          best_value_(value_),
          strayed_(now_.size()),
          members_(energy.parts()),
          place_(now_.size()) {
        for (std::uint32_t node = 0; node < now_.size(); ++node) {
            place_[node] = static_cast<std::uint32_t>(members_[now_[node]].size());
            members_[now_[node]].push_back(node);
        }
    }

    Assignment run() {
        const auto nodes = static_cast<double>(now_.size());
        const double work_of_sweep = 4 * nodes + static_cast<double>(energy_.adjacency().arcs());
        const double sweeps = std::min(static_cast<double>(schedule_.steps_per_node), work_limit / work_of_sweep);
        const auto steps = static_cast<std::uint64_t>(sweeps * nodes) / stages + 1;

        // What heat melts takes many sweeps to set again. With few, it is better to keep the start.
        double temperature = schedule_.start_temperature * usual_step_uphill() * std::min(1.0, sweeps / 200);
        for (std::uint64_t stage = 0; stage < stages; ++stage) {
            for (std::uint64_t step = 0; step < steps; ++step) try_step(temperature);
            temperature *= std::pow(cooling, 1.0 / stages);
        }
        return std::move(best_);
    }

  private:
    /// `node` goes from `from` to `to`, and in a swap `other` goes the other way.
    struct Step {
        std::uint32_t node;
        std::uint32_t other;
        std::uint32_t from;
        std::uint32_t to;

        [[nodiscard]] bool swaps() const { return other != node; }
    };

    /// Mostly a node is drawn to a neighbour's part, since few other steps would be taken.
    std::optional<Step> propose() {
        const std::uint32_t node = dice_.below(now_.size());
        const std::span<const Adjacency::Arc> arcs = energy_.adjacency()[node];
        const std::uint32_t to = arcs.empty() || dice_.below(4) == 0 ? dice_.below(energy_.parts())
                                                                     : now_[arcs[dice_.below(arcs.size())].to];
        if (to == now_[node]) return std::nullopt;
        const bool swaps =
            schedule_.step == Schedule::Step::either ? dice_.below(2) == 0 : schedule_.step == Schedule::Step::swap;
        if (swaps ? members_[to].empty() : members_[now_[node]].size() == 1) return std::nullopt;
        return Step{node, swaps ? members_[to][dice_.below(members_[to].size())] : node, now_[node], to};
    }

    /// Returns the new energy.
    double take(const Step& step) {
        energy_.move(step.node, step.to);
        if (step.swaps()) energy_.move(step.other, step.from);
        return energy_.value();
    }

    void undo(const Step& step) {
        if (step.swaps()) energy_.move(step.other, step.to);
        energy_.move(step.node, step.from);
    }

    /// The median of a sample.
    double usual_step_uphill() {
        std::vector<double> rises;
        for (int draw = 0; draw < 1024; ++draw) {
            const std::optional<Step> step = propose();
            if (!step) continue;
            if (const double rise = take(*step) - value_; rise > 1e-12 * value_) rises.push_back(rise);
            undo(*step);
        }
        std::ranges::sort(rises);
        return rises.empty() ? 0 : rises[rises.size() / 2];
    }

    void try_step(double temperature) {
        const std::optional<Step> step = propose();
        if (!step) return;
        const double value = take(*step);
        const double rise = value - value_;
        if (rise > 0 && (rise > 20 * temperature || dice_.uniform() >= std::exp(-rise / temperature))) {
            return undo(*step);
        }
        value_ = value;
        relist(step->node, step->from, step->to);
        if (step->swaps()) relist(step->other, step->to, step->from);
        for (const std::uint32_t node : {step->node, step->other}) {
            if (!strayed_[node]) strays_.push_back(node);
            strayed_[node] = true;
        }
        if (value_ < best_value_) keep_as_best();
    }

    void relist(std::uint32_t node, std::uint32_t from, std::uint32_t to) {
        const std::uint32_t last = members_[from].back();
        members_[from][place_[last] = place_[node]] = last;
        members_[from].pop_back();
        place_[node] = static_cast<std::uint32_t>(members_[to].size());
        members_[to].push_back(node);
    }

    void keep_as_best() {
        best_value_ = value_;
        for (const std::uint32_t node : strays_) {
            best_[node] = now_[node];
            strayed_[node] = false;
        }
        strays_.clear();
    }

    Energy& energy_;
    const Schedule& schedule_;
    Dice dice_;
    const Assignment& now_;
    double value_;

    Assignment best_;
    double best_value_;
    std::vector<std::uint32_t> strays_;  ///< The nodes that have moved since the best assignment.
    std::vector<bool> strayed_;

    // The nodes of each part, and each node's place among them.
    std::vector<std::vector<std::uint32_t>> members_;
    std::vector<std::uint32_t> place_;
};

}  // namespace

Assignment anneal(Energy& energy, const Schedule& schedule) {
    if (energy.assignment().empty() || energy.parts() == 1) return energy.assignment();
    return Annealer(energy, schedule).run();
}

}  // namespace herald::partitioner
