#include "herald/gpu_qsm/cuda/program_cache.h"

#include <algorithm>
#include <bit>

#include "herald/gpu_qsm/cuda/buffers.h"

namespace herald::qsm::gpu {
namespace {

/// Column after column, as cuBLAS wants it. Padding repeats column 0, so terms are added rather than stored.
std::vector<double> dense_entries(const LinearMap& map, std::uint32_t columns) {
    std::vector<double> entries(std::size_t{map.rows} * columns);
    for (std::size_t k = 0; k < map.terms.size(); ++k) {
        entries[std::size_t{map.terms[k].column} * map.rows + k / map.width] += map.terms[k].weight;
    }
    return entries;
}

/// In the order of a `DeviceMap`. With no offsets, columns stay as they are.
std::vector<Term> device_terms(const LinearMap& map, std::span<const std::uint32_t> offsets) {
    std::vector<Term> terms(map.terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
        const auto [column, weight] = map.terms[k];
        terms[k % map.width * map.rows + k / map.width] = {offsets.empty() ? column : offsets[column], weight};
    }
    return terms;
}

DeviceJoin join_of(const Program& program, bool amplitudes) {
    const unsigned first_bits = bits_of(program.first.size);
    if (program.second.size == 0) return {.bits = first_bits};
    const unsigned part_bits = amplitudes ? 1 : 0;
    const unsigned high_bits = bits_of(program.second.size) - part_bits;
    return {true, amplitudes, first_bits - part_bits, high_bits, first_bits + high_bits};
}

}  // namespace

DevicePtr<std::byte> ConstantArena::add_bytes(std::span<const std::byte> bytes) {
    constexpr std::size_t chunk_bytes = std::size_t{1} << 18U;
    if (bytes.empty()) return {};
    const std::size_t size = aligned(bytes.size());
    const bool fits = !chunks_.empty() && used_ + size <= chunks_.back().bytes();
    if (!fits) {
        chunks_.emplace_back(device_, std::max(size, chunk_bytes), "the matrices of circuits");
        used_ = 0;
    }
    const DevicePtr<std::byte> address = chunks_.back().start() + used_;
    const std::size_t offset = staging_.append(bytes);
    if (!fits || pending_.empty()) pending_.push_back({address, offset, 0});
    pending_.back().bytes += size;
    used_ += size;
    bytes_ += size;
    return address;
}

void ConstantArena::upload(Stream& stream) {
    for (const auto& [to, offset, bytes] : pending_) stream.upload(to, staging_.at<std::byte>(offset), bytes);
    pending_.clear();
    staging_.clear();
}

void ConstantArena::clear() {
    chunks_.clear();
    bytes_ = 0;
}

const ResidentProgram& ProgramCache::find_or_add(const Program& program) {
    const auto& token = program.identity.token();
    if (const auto known = programs_.find(token); known != programs_.end()) return known->second;

    ResidentProgram resident;
    if (const auto* evolve = std::get_if<Evolve>(&program.work)) {
        resident = add_evolve(program, *evolve);
    } else if (const auto* prepare = std::get_if<Prepare>(&program.work)) {
        resident.states = constants_.add(prepare->states);
        resident.cumulative = constants_.add_list(prepare->cumulative);
    } else if (const auto* jump = std::get_if<Jump>(&program.work)) {
        resident.jump_bits = constants_.add_list(jump->bits);
    } else if (const auto* formula = std::get_if<Formula>(&program.work)) {
        resident.formula = {formula->inputs, constants_.add_list(formula->constants),
                            constants_.add_list(formula->sums), constants_.add(formula->products),
                            constants_.add_list(formula->outputs)};
    }
    return programs_.emplace(token, std::move(resident)).first->second;
}

void ProgramCache::trim() {
    // Some programs have no arrays, so the host's record of each counts too.
    constexpr std::size_t record_bytes = 512;
    if (constants_.bytes() + record_bytes * programs_.size() <= settings_.program_bytes) return;
    programs_.clear();
    constants_.clear();
}

bool ProgramCache::suits_gemm(const LinearMap& map, std::uint32_t columns) const {
    return map.rows != 0 && map.width >= settings_.gemm_width && map.width >= columns / 4;
}

void ProgramCache::add_maps(ResidentStep& resident, std::span<const LinearMap> maps,
                            std::span<const std::uint32_t> offsets) {
    const auto columns = offsets.empty() ? 1U << resident.step.bits_before : static_cast<std::uint32_t>(offsets.size());
    if (maps.size() == 1 && suits_gemm(maps[0], columns)) {
        resident.dense = {constants_.add(dense_entries(maps[0], columns)), maps[0].rows, columns};
        return;
    }
    std::vector<DeviceMap> table;
    for (const LinearMap& map : maps)
        table.push_back({constants_.add(device_terms(map, offsets)), map.rows, map.width});
    resident.step.maps = constants_.add(table);
}

ResidentStep ProgramCache::add_step(const Step& step, unsigned bits) {
    ResidentStep resident;
    DeviceStep& result = resident.step;
    result.bits_before = result.bits_after = bits;
    if (const auto* whole = std::get_if<WholeStep>(&step)) {
        if (whole->map.rows != 0) result.bits_after = bits_of(whole->map.rows);
        add_maps(resident, {&whole->map, 1}, {});
    } else if (const auto* local = std::get_if<LocalStep>(&step)) {
        std::vector<unsigned> places;
        for (std::size_t row = 1; row < local->offsets.size(); row *= 2) places.push_back(bits_of(local->offsets[row]));
        result.kind = DeviceStep::Kind::local;
        result.mask = local->mask;
        result.draw = local->draw;
        result.places = constants_.add_list(places);
        if (local->maps.size() > 1) result.cumulative = constants_.add_list(local->cumulative);
        add_maps(resident, local->maps, local->offsets);
    } else {
        const auto& spread = std::get<SpreadStep>(step);
        result.kind = DeviceStep::Kind::spread;
        result.bits_after = bits_of(spread.size);
        result.places = constants_.add_list(spread.basis);
    }
    return resident;
}

ResidentProgram ProgramCache::add_evolve(const Program& program, const Evolve& evolve) {
    ResidentProgram resident;
    resident.join = join_of(program, evolve.amplitudes);
    unsigned bits = resident.join.bits;
    std::vector<DeviceStep> table;
    for (const Step& step : evolve.steps) {
        const ResidentStep& added = resident.steps.emplace_back(add_step(step, bits));
        resident.uses_gemm |= added.dense.rows != 0;
        table.push_back(added.step);
        bits = added.step.bits_after;
    }
    if (evolve.collapse) {
        const std::uint32_t kept = evolve.collapse->kept_mask;
        const bool sums_squares = evolve.amplitudes && evolve.collapse->rescales;
        resident.collapse = {sums_squares,
                             evolve.collapse->draw,
                             constants_.add_list(evolve.collapse->outcome_bits),
                             kept,
                             low_part(~kept, bits),
                             sums_squares ? static_cast<unsigned>(std::popcount(kept)) : 0,
                             evolve.collapse->rescales};
    }
    resident.fused = !resident.uses_gemm && evolve.longest <= std::min(settings_.fused_size, Settings().fused_size);
    if (resident.fused) resident.fused_steps = constants_.add_list(table);
    return resident;
}

}  // namespace herald::qsm::gpu
