#include "herald/models/hardware/templates.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/models/hardware/keys.h"
#include "herald/models/scenario/listed_channels.h"

namespace herald::hardware {
namespace {

constexpr auto picoseconds_per_second = static_cast<double>(second.ps);

/// Shares written to three places, such as 0.333 three times, are still taken.
constexpr double share_tolerance = 2e-3;

Time nearest_time(double picoseconds) { return std::max(Time{std::llround(picoseconds)}, picosecond); }

Time period_of(const Field& frequency) { return nearest_time(picoseconds_per_second / frequency.number().value_or(1)); }

std::array<double, 3> read_error_shares(const Fields& memory, qsm::Formalism formalism, Findings& findings) {
    const Field given = memory[key::decoherence_errors];
    std::array<double, 3> shares{};
    const bool has_times = memory[key::t1].json() || memory[key::t2].json();
    if (!given.json() && !has_times && formalism == qsm::Formalism::bell_diagonal) shares.fill(1.0 / 3);
    if (given.list().size() != shares.size()) return shares;

    double sum = 0;
    std::size_t axis = 0;
    for (const Json element : given.list()) {
        const std::optional<double> share = Field(key::decoherence_errors, element).number();
        if (!share) return shares;
        shares[axis++] = *share;
        sum += *share;
    }
    if (std::abs(sum - 1) > share_tolerance) {
        findings.errors.fold(given.json(), fmt::format("the shares of X, Y and Z must sum to 1, not {:g}", sum));
        return shares;
    }
    for (double& share : shares) share /= sum;
    return shares;
}

MemorySpec read_memory(const Fields& memory, qsm::Formalism formalism, Findings& findings) {
    MemorySpec spec;
    spec.fidelity = memory[key::memory_fidelity].number().value_or(0);
    spec.efficiency = memory[key::memory_efficiency].number().value_or(0);
    if (const Field frequency = memory[key::memory_frequency]; frequency.number() != 0)
        spec.rest = period_of(frequency);

    const Field coherence = memory.peek(key::coherence_time);
    const double seconds = coherence.number().value_or(-1);
    if (seconds > -1 && seconds <= 0) {
        findings.warnings.fold(coherence.json(), "means that the memory never decoheres; write -1 if that is meant");
    }
    const bool is_finite = seconds > 0 && seconds != unbounded;
    const bool expires = is_finite && memory[key::cutoff_flag].flag().value_or(true);
    if (is_finite) spec.error_rates = read_error_shares(memory, formalism, findings);
    if (coherence.json() && (!is_finite || expires || spec.decoheres())) coherence.json().mark_used();
    if (!is_finite) return spec;
    if (seconds < picosecond.seconds()) findings.errors.fold(coherence.json(), "is shorter than a picosecond");

    if (expires) {
        const double lifetime = memory[key::cutoff_ratio].number().value_or(1) * seconds * picoseconds_per_second;
        if (lifetime <= static_cast<double>(latest_time.ps)) spec.lifetime = nearest_time(lifetime);
    }
    for (double& rate : spec.error_rates) rate /= seconds;
    return spec;
}

void read_relaxation(const Fields& memory, qsm::Formalism formalism, Findings& findings, MemorySpec& spec) {
    const Field given_t1 = memory[key::t1];
    const Field given_t2 = memory[key::t2];
    const double t1 = given_t1.number().value_or(unbounded);
    const double t2 = given_t2.number().value_or(2 * t1);
    if (t2 > 2 * t1) {
        findings.errors.fold(given_t2.json(), fmt::format("must be at most twice t1 ({} s), not {} s", t1, t2));
    } else if (t1 == unbounded) {
        spec.error_rates[2] += 1 / (2 * t2);
    } else if (formalism == qsm::Formalism::bell_diagonal) {
        findings.errors.fold(given_t1.json(), R"(amplitude damping leaves pairs that bell_diagonal cannot hold; set )"
                                              R"("formalism" to "density_matrix" or "ket_vector", or give t2 alone)");
    } else {
        spec.relaxation = {t1, t2};
    }
}

}  // namespace

NodeInfo read_node_info(const Fields& node) {
    NodeInfo info{std::string(node[key::name].text().value_or("")), node[key::seed].count().value_or(0), {}};
    if (const auto group = node[key::group].count()) info.group = static_cast<std::uint32_t>(*group);
    return info;
}

DetectorSpec read_detector(const Fields& detector) {
    return {
        .efficiency = detector[key::detector_efficiency].number().value_or(0),
        .dark_count = detector[key::dark_count].number().value_or(0),
        .dead_time = nearest_time(std::ceil(picoseconds_per_second / detector[key::count_rate].number().value_or(1))),
        .resolution = std::max(detector[key::time_resolution].time().value_or(Time{}), picosecond),
    };
}

Arm read_arm(NodeId node, const Fields& fibre, double share) {
    const double length = share * fibre[key::distance].number().value_or(0);
    const double decibels = length * fibre[key::attenuation].number().value_or(0);
    return {node, length, std::pow(10.0, -decibels / 10), light_delay(length), {}};
}

const MemorySpec& Template::memory(qsm::Formalism formalism) {
    if (memory_) return *memory_;
    const Fields memory = fields_.inside(key::memory_array);
    MemorySpec& spec = memory_.emplace(read_memory(memory, formalism, findings_));
    read_relaxation(memory, formalism, findings_, spec);
    return spec;
}

const BsmSpec& Template::bsm() {
    if (bsm_) return *bsm_;
    BsmSpec& spec = bsm_.emplace();
    spec.encoding = static_cast<Encoding>(fields_[key::encoding_type].choice().value_or(0));
    const bool single_heralded = spec.encoding == Encoding::single_heralded;
    const Fields bsm = fields_.inside(single_heralded ? key::single_heralded_bsm : key::single_atom_bsm);
    if (single_heralded) spec.success_rate = bsm[key::success_rate].number().value_or(1);
    for (std::size_t i = 0; i < spec.detectors.size(); ++i) {
        spec.detectors[i] = read_detector(bsm.inside(key::detectors, i));
    }
    return spec;
}

Time Template::slot(const Fields& fibre) {
    if (const Field own = fibre[key::own_frequency]; own.json()) return period_of(own);
    if (!slot_) slot_ = period_of(fields_.inside(key::quantum_channel)[key::slot_frequency]);
    return *slot_;
}

Templates::Templates(const Fields& top, Findings& findings) : findings_(findings) {
    const Json defaults = top[key::defaults].json();
    const Json templates = top[key::templates].json();
    for (const Json entry : templates.is(JsonKind::object) ? templates : Json{}) {
        if (entry.is(JsonKind::null)) continue;
        names_.add(entry.key());
        entries_.push_back(entry);
        templates_.emplace_back(Fields(entry, defaults), findings);
    }
    templates_.emplace_back(Fields(defaults), findings);
}

Template& Templates::of(const Fields& node) {
    const std::optional<std::uint32_t> number = names_.resolve(node[key::template_name].json(), findings_);
    if (!number) return templates_.back();
    entries_[*number].mark_used();
    return templates_[*number];
}

}  // namespace herald::hardware
