#include <algorithm>
#include <cmath>
#include <numeric>

#include "herald/models/switch/queueing/mean_field.h"
#include "herald/models/switch/queueing/stability.h"

namespace herald::egs {
namespace {

constexpr double negligible_share = 1e-16;

double sum_of(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

void add_share(std::vector<double>& lengths, std::size_t length, double share) {
    length = std::min<std::size_t>(length, longest_listed);
    lengths.resize(std::max(lengths.size(), length + 1));
    lengths[length] += share;
}

/// Adds `share` of all queues, each an M/M/1 queue at `load`, and returns their mean length.
double add_geometric(std::vector<double>& lengths, double share, double load) {
    double tail = share;
    for (std::size_t length = 0; length < longest_listed && tail > negligible_share; ++length) {
        add_share(lengths, length, tail * (1 - load));
        tail *= load;
    }
    if (tail > negligible_share) add_share(lengths, longest_listed, tail);
    return load / (1 - load);
}

/// The share of the servers with at least i requests is load^((d^i − 1) / (d − 1)).
FixedPoint jsq_fixed_point(const QueueSystem& system, std::size_t classes) {
    FixedPoint point;
    const double load = system.load();
    if (system.policy.choices == 1) {
        point.mean_queue_length = add_geometric(point.lengths, 1, load);
    } else {
        for (double tail = 1; tail > negligible_share;) {
            const double next = load * std::pow(tail, system.policy.choices);
            point.lengths.push_back(tail - next);
            point.mean_queue_length += next;
            tail = next;
        }
    }
    point.response_time = point.mean_queue_length * system.servers / system.arrival_rate();
    point.response_times.assign(classes, point.response_time);
    return point;
}

/// Under SLQ, all queues of one length are served equally often, whatever their class. So the flux between two lengths
/// gives the share of the longer from those of the shorter, and what remains to find is how the empty queues divide
/// among the classes. With one class, the first sweep is the paper's recursion.
class SlqSolver {
  public:
    SlqSolver(const QueueSystem& system, const std::vector<FlowClass>& classes) : choices_(system.policy.choices) {
        const auto flows = static_cast<double>(system.flows.size());
        const double idle_sampling = system.servers * system.policy.backoff_rate * (1 - system.load());
        const double sampling = idle_sampling + system.arrival_rate();
        failure_ = idle_sampling / sampling;
        for (const FlowClass& of : classes) {
            weights_.push_back(of.flows / flows);
            demands_.push_back(of.rates.arrival * flows / sampling);
        }
    }

    /// The mean length of a queue of each class, with the distribution over all put in `lengths`.
    std::optional<std::vector<double>> solve(std::vector<double>& lengths) {
        std::vector<double> means(weights_.size());
        if (choices_ == 1) {
            for (std::size_t c = 0; c < means.size(); ++c) means[c] = add_geometric(lengths, weights_[c], demands_[c]);
            return means;
        }
        std::vector<double> empty = weights_;
        std::vector<double> errors(weights_.size());
        for (double timeline_kind = 1; sweep(empty, lengths, means);) {
            double agreement = 0;
            double worst = 0;
            for (std::size_t c = 0; c < errors.size(); ++c) {
                const double error = std::log(masses_[c] / weights_[c]);
                if (!std::isfinite(error)) return std::nullopt;
                agreement += weights_[c] * error * errors[c];
                worst = std::max(worst, std::abs(error));
                errors[c] = error;
            }
            if (worst < 1e-11) return means;
            timeline_kind = agreement < 0 ? timeline_kind / 2 : std::min(timeline_kind * 1.2, 1e3);
            for (std::size_t c = 0; c < errors.size(); ++c) {
                empty[c] *= std::exp(std::clamp(-timeline_kind * errors[c], -2.0, 2.0));
            }
            scale(empty, 1);
        }
        return std::nullopt;
    }

  private:
    static void scale(std::vector<double>& shares, double total) {
        const double factor = total / sum_of(shares);
        for (double& share : shares) share *= factor;
    }

    /// Goes up the lengths from the empty queues, which divide as `shares`. False once the work allowed is spent.
    bool sweep(std::vector<double> shares, std::vector<double>& lengths, std::vector<double>& means) {
        double none_longer = failure_;  // The chance that a sampling finds no queue longer than the last length.
        double up_to = std::pow(none_longer, 1 / choices_);
        scale(shares, up_to);
        masses_ = shares;
        lengths = {up_to};
        std::ranges::fill(means, 0);
        bool more = true;
        for (std::size_t length = 1; more; ++length) {
            work_ += shares.size() + 10;
            if (work_ > 200'000'000) return false;
            for (std::size_t c = 0; c < shares.size(); ++c) shares[c] *= demands_[c];
            const double flux = sum_of(shares);
            const double share = up_to * std::expm1(std::log1p(flux / none_longer) / choices_);
            none_longer += flux;
            up_to += share;
            scale(shares, share);
            add_share(lengths, length, share);
            more = false;
            for (std::size_t c = 0; c < shares.size(); ++c) {
                masses_[c] += shares[c];
                means[c] += static_cast<double>(length) * shares[c] / weights_[c];
                more = more || shares[c] > negligible_share * masses_[c];
            }
        }
        return true;
    }

    double choices_;
    double failure_;               ///< The chance that a sampling finds only empty queues.
    std::vector<double> weights_;  ///< By class, its share of the flows.
    std::vector<double> demands_;  ///< By class, a flow's arrivals over the samplings for each flow.
    std::vector<double> masses_;   ///< By class, its share of the flows as the last sweep found it.
    std::uint64_t work_ = 0;
};

MeanField slq_fixed_point(const QueueSystem& system, const std::vector<FlowClass>& classes) {
    FixedPoint point;
    const auto means = SlqSolver(system, classes).solve(point.lengths);
    if (!means) return {{}, "the search for the fixed point did not converge"};
    const double total = system.arrival_rate();
    for (std::size_t c = 0; c < classes.size(); ++c) {
        const auto& [rates, flows] = classes[c];
        point.response_times.push_back((*means)[c] / rates.arrival + 1 / rates.service);
        point.response_time += point.response_times[c] * flows * rates.arrival / total;
        point.mean_queue_length += (*means)[c] * flows / static_cast<double>(system.flows.size());
    }
    return {std::move(point)};
}

}  // namespace

std::optional<std::string_view> outside_mean_field(const QueueSystem& system) {
    if (system.lacks_qubits()) return "flows that compete for the qubits of a node are not independent";
    const double fastest = system.fastest_service();
    if (system.policy.discipline == Discipline::jsq &&
        std::ranges::any_of(system.flows, [&](const FlowRates& flow) { return flow.service != fastest; })) {
        return "under JSQ with unequal service rates, the length of a queue is not its whole state";
    }
    return std::nullopt;
}

MeanField mean_field_of(const QueueSystem& system) {
    if (const auto reason = outside_mean_field(system)) return {{}, *reason};
    if (bottleneck_of(system).unstable()) return {{}, "the system is unstable"};
    const std::vector<FlowClass> classes = system.classes().list;
    if (system.policy.discipline == Discipline::jsq) return {jsq_fixed_point(system, classes.size())};
    return slq_fixed_point(system, classes);
}

}  // namespace herald::egs
