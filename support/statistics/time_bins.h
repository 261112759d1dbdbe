#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "herald/support/bytes.h"
#include "herald/support/time.h"

namespace herald {

/// Sums over time, in bins that start at multiples of their width. That width is the least of 1, 5, 10, 50 ps and so on
/// with which `most_bins` hold everything. Each of these divides the next, so the bins depend on what was added, and
/// not on the order or on who added it, provided that the same holds for `Sums::add(const Sums&)`.
template <Plain Sums>
class TimeBins {
  public:
    static constexpr std::int64_t most_bins = 500;

    struct Bin {
        Time start;
        Time end;
        Sums sums;
    };

    /// Returns the sums of the bin that holds `time`. The reference is valid until the next call.
    Sums& at(Time time) {
        latest_ = std::max(latest_, time);
        if (static_cast<std::uint64_t>(place_of(time)) >= sums_.size()) cover(time);
        return sums_[place_of(time)];
    }

    /// Appends the bins to `bytes`, for another rank's `add_from`.
    void put_into(Bytes& bytes) const {
        put(bytes, width_);
        put(bytes, first_);
        put(bytes, latest_);
        put_list(bytes, sums_);
    }

    /// Adds what `put_into` wrote.
    void add_from(ByteReader& reader) {
        const auto width = reader.take<std::int64_t>();
        const auto first = reader.take<std::int64_t>();
        latest_ = std::max(latest_, reader.take<Time>());
        std::vector<Sums> others;
        reader.append_list(others);
        while (width_ < width) widen();
        for (std::int64_t k = 0; k < std::ssize(others); ++k) at(Time{(first + k) * width}).add(others[k]);
    }

    /// Returns bins without gaps from `from`, before which nothing was added, to `until`. The outer two are cut to that
    /// span, which grows to the end of the last bin if something was added later.
    [[nodiscard]] std::vector<Bin> between(Time from, Time until) const {
        if (from >= until) return {};
        TimeBins all = *this;
        all.cover(from);
        all.cover(until - picosecond);
        std::vector<Bin> bins;
        for (std::int64_t k = 0; k < std::ssize(all.sums_); ++k) {
            const Time start{(all.first_ + k) * all.width_};
            bins.push_back({start, start + Time{all.width_}, all.sums_[k]});
        }
        if (from < bins.front().end) bins.front().start = std::max(bins.front().start, from);
        if (latest_ < until) bins.back().end = until;
        return bins;
    }

  private:
    [[nodiscard]] std::int64_t place_of(Time time) const { return time.ps / width_ - first_; }

    void cover(Time time) {
        if (sums_.empty()) first_ = time.ps / width_;
        while (place_of(time) >= most_bins || std::ssize(sums_) - place_of(time) > most_bins) widen();
        if (const std::int64_t missing = -place_of(time); missing > 0) {
            sums_.insert(sums_.begin(), missing, Sums{});
            first_ -= missing;
        }
        sums_.resize(std::max(std::ssize(sums_), place_of(time) + 1));
    }

    void widen() {
        std::int64_t digit = width_;
        while (digit >= 10) digit /= 10;
        const std::int64_t factor = digit == 1 ? 5 : 2;
        std::vector<Sums> wider;
        for (std::int64_t k = 0; k < std::ssize(sums_); ++k) {
            if (k == 0 || (first_ + k) % factor == 0) wider.emplace_back();
            wider.back().add(sums_[k]);
        }
        sums_ = std::move(wider);
        first_ /= factor;
        width_ *= factor;
    }

    std::int64_t width_ = 1;  ///< In ps.
    std::int64_t first_ = 0;  ///< The start of the first bin, in widths.
    Time latest_;
    std::vector<Sums> sums_;
};

}  // namespace herald
