#include "herald/models/qkd/distill/cascade.h"

#include <algorithm>
#include <numeric>

#include "herald/support/random.h"

namespace herald::qkd {
namespace {

Cut cut_at(std::uint32_t pass, std::uint32_t place) { return {pass & 0xffU, place & 0xffffffU}; }

/// The first pass has up to one error in a interval and the second a few; the others only catch the last pairs. Lengths
/// are powers of two, which bisection uses best. The parity of the whole is the same in all passes, so it comes once.
std::vector<Cut> opening_cuts(std::uint32_t size, std::uint32_t passes, double error_rate) {
    const std::uint32_t longest = std::bit_floor(std::max(size / 16, 2U));
    const auto first = std::bit_floor(static_cast<std::uint32_t>(std::clamp(1 / error_rate, 2.0, 1.0 * longest)));
    std::vector<Cut> cuts{cut_at(0, size)};
    for (std::uint32_t pass = 0; pass < passes; ++pass) {
        const std::uint32_t length = pass == 0 ? first : pass == 1 ? std::min(4 * first, longest) : longest;
        for (std::uint32_t place = length; place < size; place += length) cuts.push_back(cut_at(pass, place));
    }
    return cuts;
}

Bits running_parities(const Bits& bits) {
    Words words(bits.words().begin(), bits.words().end());
    std::uint64_t before = 0;
    for (std::uint64_t& word : words) {
        for (unsigned shift = 1; shift < 64; shift *= 2) word ^= word << shift;
        word ^= before;
        before = 0 - (word >> 63U);
    }
    return Bits(bits.size(), std::move(words));
}

}  // namespace

Permutations::Permutations(std::uint32_t size, std::uint32_t passes) : size_(size), passes_(passes) {
    std::vector<std::uint32_t> order(size);
    std::iota(order.begin(), order.end(), 0U);
    Random random(size);
    for (std::uint32_t pass = 1; pass < passes; ++pass) {
        for (std::uint32_t left = size; left > 1; --left) std::swap(order[left - 1], order[random.below(left)]);
        bit_at_.insert(bit_at_.end(), order.begin(), order.end());
        place_of_.resize(bit_at_.size());
        for (std::uint32_t place = 0; place < size; ++place) place_of_[(pass - 1) * size + order[place]] = place;
    }
}

Bits Permutations::permuted(std::uint32_t pass, const Bits& bits) const {
    if (pass == 0) return bits;
    const std::uint32_t* const order = &bit_at_[std::size_t{pass - 1} * size_];
    Words words(words_for(size_));
    for (std::size_t from = 0; from < size_; from += 64) {
        std::uint64_t word = 0;
        for (std::size_t place = std::min<std::size_t>(from + 64, size_); place-- > from;) {
            word = 2 * word + std::uint64_t{bits[order[place]]};
        }
        words[from / 64] = word;
    }
    return Bits(size_, std::move(words));
}

ParitySource::ParitySource(const Permutations& permutations, const Bits& bits)
    : size_(static_cast<std::uint32_t>(bits.size())) {
    for (std::uint32_t pass = 0; pass < permutations.passes(); ++pass) {
        running_.push_back(running_parities(permutations.permuted(pass, bits)));
    }
}

Bits ParitySource::opening(double error_rate) {
    return answer(opening_cuts(size_, static_cast<std::uint32_t>(running_.size()), error_rate));
}

Bits ParitySource::answer(std::span<const Cut> cuts) {
    Bits answers(cuts.size());
    for (std::size_t index = 0; index < cuts.size(); ++index) {
        answers.flip(index, running_[cuts[index].pass][cuts[index].place - 1]);
    }
    leaked_ += static_cast<std::uint32_t>(cuts.size());
    return answers;
}

Corrector::Corrector(const Permutations& permutations, Bits bits, double error_rate,
                     std::span<const std::uint64_t> opening)
    : permutations_(&permutations), passes_(permutations.passes()) {
    const auto size = static_cast<std::uint32_t>(bits.size());
    for (Pass& pass : passes_) {
        pass.cuts = pass.parities = Bits(size + 1);
        pass.cuts.flip(0);
        pass.suspects.push_back(0);
    }
    passes_.front().bits = std::move(bits);
    asked_ = opening_cuts(size, permutations.passes(), error_rate);
    learn(opening);
    for (Pass& pass : std::span(passes_).subspan(1)) {
        pass.cuts.flip(size);
        pass.parities.flip(size, passes_.front().parities[size]);
    }
}

void Corrector::learn(std::span<const std::uint64_t> answers) {
    for (std::size_t index = 0; index < asked_.size(); ++index) {
        const std::uint32_t place = asked_[index].place;
        Pass& pass = passes_[asked_[index].pass];
        pass.cuts.flip(place);
        pass.parities.flip(place, (answers[index / 64] >> (index % 64) & 1U) != 0);
        if (place < bits().size()) pass.suspects.push_back(place);
    }
    leaked_ += static_cast<std::uint32_t>(asked_.size());
    asked_.clear();
}

std::span<const Cut> Corrector::questions() {
    while (true) {
        for (bool corrected_any = true; corrected_any;) {
            corrected_any = false;
            for (std::uint32_t pass = 0; pass < begun_; ++pass) corrected_any = narrow(pass) || corrected_any;
        }
        ask();
        if (!asked_.empty() || begun_ == passes_.size()) return asked_;
        passes_[begun_].bits = permutations_->permuted(begun_, bits());
        ++begun_;
    }
}

Corrector::Interval Corrector::interval_at(const Pass& pass, std::uint32_t place) {
    const auto from = static_cast<std::uint32_t>(pass.cuts.set_until(place));
    const auto to = static_cast<std::uint32_t>(pass.cuts.set_after(place));
    return {from, to, pass.bits.parity(from, to) != (pass.parities[from] != pass.parities[to])};
}

bool Corrector::narrow(std::uint32_t pass) {
    std::vector<std::uint32_t>& suspects = passes_[pass].suspects;
    const std::uint32_t before = corrected_;
    const std::size_t count = suspects.size();
    std::size_t kept = 0;
    for (std::size_t index = 0; index < count; ++index) {
        const Interval interval = interval_at(passes_[pass], suspects[index]);
        if (!interval.odd) continue;
        if (interval.to - interval.from == 1) {
            correct(permutations_->bit_at(pass, interval.from));
        } else {
            suspects[kept++] = interval.from;
        }
    }
    // What `correct` has added to this pass are lone bits that are right now.
    suspects.resize(kept);
    return corrected_ != before;
}

void Corrector::correct(std::uint32_t bit) {
    for (std::uint32_t pass = 0; pass < begun_; ++pass) {
        const std::uint32_t place = permutations_->place_of(pass, bit);
        passes_[pass].bits.flip(place);
        passes_[pass].suspects.push_back(place);
    }
    ++corrected_;
}

void Corrector::ask() {
    for (std::uint32_t pass = 0; pass < begun_; ++pass) {
        std::vector<std::uint32_t>& starts = passes_[pass].suspects;
        std::ranges::sort(starts);
        starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
        for (const std::uint32_t from : starts) {
            const auto to = static_cast<std::uint32_t>(passes_[pass].cuts.set_after(from));
            asked_.push_back(cut_at(pass, (from + to) / 2));
        }
    }
}

}  // namespace herald::qkd
