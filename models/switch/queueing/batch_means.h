#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace herald::egs {

/// The response times of one part of a run.
struct Batch {
    double sum = 0;
    std::uint64_t count = 0;

    Batch& operator+=(const Batch& other) {
        sum += other.sum;
        count += other.count;
        return *this;
    }
    [[nodiscard]] std::optional<double> mean() const {
        return count > 0 ? std::optional(sum / static_cast<double>(count)) : std::nullopt;
    }
};

/// Equal parts of the run after its warm-up, in order.
using Batches = std::array<Batch, 160>;

/// Says whether a run has reached a steady state that allows a confidence interval, or why it has not.
enum class Settling : std::uint8_t { settled, growing, too_short, warming_up, stopped };

/// Returns a sentence on what is wrong with a run, or an empty view if it is settled.
std::string_view text_of(Settling settling);

/// A mean response time. `low` and `high` bound its 95% confidence interval, and give nothing unless the run is
/// settled.
struct SteadyMean {
    std::optional<double> mean;
    Settling settling = Settling::too_short;
    double margin = 0;  ///< If settled, half the 95% confidence interval.

    [[nodiscard]] bool settled() const { return settling == Settling::settled; }
    [[nodiscard]] std::optional<double> low() const { return end(-margin); }
    [[nodiscard]] std::optional<double> high() const { return end(margin); }

  private:
    [[nodiscard]] std::optional<double> end(double offset) const {
        return settled() && mean ? std::optional(*mean + offset) : std::nullopt;
    }
};

/// The least warm-up and the fewest responses that a run must have, however steady it looks. Both count arrivals.
struct RunNeeds {
    double warmup = 0;
    double responses = 0;
};

/// Returns the mean response time. If the run is long enough, it adds a confidence interval by the method of batch
/// means, from 16 groups of the batches. `warmup` is the number of arrivals before the first batch.
SteadyMean steady_mean(const Batches& batches, double warmup, RunNeeds needs);

}  // namespace herald::egs
