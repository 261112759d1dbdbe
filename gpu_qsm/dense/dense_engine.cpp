#include "herald/gpu_qsm/dense/dense_engine.h"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

#include "herald/gpu_qsm/dense/readout.h"

namespace herald::qsm {
namespace {

using DenseRecord = QubitRecord<DenseLocation>;
using ByPosition = std::array<DenseRecord*, max_qubits>;
static_assert(sizeof(DenseRecord) == 32);

/// Lists the qubits of a state by position.
inline void collect(DenseRecord& any, DenseRecord** by_position) {
    QubitTable<DenseLocation>::for_each_in_state(any,
                                                 [&](DenseRecord& record) { by_position[record.position] = &record; });
}

/// Makes `record_at(0)` to `record_at(count - 1)` the qubits of the state in a slot.
template <class RecordAt>
inline void link(std::size_t count, RecordAt record_at, PoolId pool, std::uint32_t slot, std::uint64_t level) {
    QubitTable<DenseLocation>::link(count, record_at, [=](DenseRecord& record, std::size_t position) {
        record.level = level;
        record.slot = slot;
        record.pool = pool;
        record.position = static_cast<std::uint8_t>(position);
    });
}

inline OperationKey key_on(Action action, std::uint32_t entry, const DenseRecord& record) {
    OperationKey key(action, entry, record.pool);
    key.add({false, record.position});
    return key;
}

/// The key of a circuit on qubits of the state of `named[0]` and, unless it is null, that of `second`.
inline OperationKey circuit_key(Action action, std::uint32_t circuit, std::span<DenseRecord* const> named,
                                const DenseRecord* second) {
    OperationKey key(action, circuit, named[0]->pool, second != nullptr ? second->pool : PoolAllocator::no_state);
    for (const DenseRecord* record : named) key.add({!record->shares_state(*named[0]), record->position});
    return key;
}

}  // namespace

DenseEngine::DenseEngine(const Catalog& catalog, Formalism formalism, std::unique_ptr<Backend> backend,
                         std::size_t cache_capacity)
    : catalog_(catalog),
      formalism_(formalism),
      backend_(std::move(backend)),
      pools_(*backend_),
      cache_(cache_capacity) {}

std::unique_ptr<ExportedState> DenseEngine::read_state(WireReader& in, unsigned qubits) const {
    return std::make_unique<DenseState>(in, qubits, formalism_);
}

Counters DenseEngine::counters() const {
    Counters counters;
    counters.batches = schedule_.batches();
    counters.cache_hits = cache_.hits();
    counters.cache_misses = cache_.misses();
    counters.live_qubits = table().size();
    return counters;
}

[[gnu::always_inline]] inline OperationCache::Entry& DenseEngine::cached(const OperationKey& key) {
    OperationCache::Entry* entry = cache_.find(key);
    return entry != nullptr ? *entry : compile(key);
}

OperationCache::Entry& DenseEngine::compile(OperationKey key) {
    const Catalog& catalog = key.action_and_places().first == Action::part ? cutter_.catalog() : catalog_;
    return cache_.insert(key, compile_operation(key, catalog, formalism_, pools_));
}

/// Plans a task that turns one or two states into at most one.
[[gnu::always_inline]] inline void DenseEngine::evolve(const OperationKey& key, Record& first, Record* second,
                                                       std::uint64_t sample) {
    OperationCache::Entry& entry = cached(key);
    const CompiledOperation& compiled = entry.compiled;
    const PoolId pool = compiled.program.output.pool;
    Task task{sample, first.slot, 0, first.slot, current()};
    std::uint64_t after = first.level;

    ByPosition records;
    collect(first, records.data());
    if (second != nullptr) {
        collect(*second, &records[compiled.first_qubits]);
        task.second = second->slot;
        after = std::max(after, second->level);
        pools_.retire(second->pool, second->slot);
    }
    if (pool != first.pool) {
        pools_.retire(first.pool, first.slot);
        task.output = pool == PoolAllocator::no_state ? 0 : pools_.allocate(pool);
    }

    const std::uint64_t level = schedule_.add(entry, after, task);
    const auto in_new_order = [&](std::size_t k) { return records[compiled.new_order[k]]; };
    link(compiled.kept_qubits, in_new_order, pool, task.output, level);
    for (std::size_t k = compiled.kept_qubits; k < compiled.joined_qubits; ++k) table().erase(*in_new_order(k));
}

/// Plans a task that leaves a state where it is, with the qubits that it has.
[[gnu::always_inline]] inline void DenseEngine::visit(const OperationKey& key, Record& record, std::uint64_t argument) {
    const std::uint64_t level =
        schedule_.add(cached(key), record.level, {argument, record.slot, 0, record.slot, current()});
    for (Record* other = &record; other->level != level; other = other->next) other->level = level;
}

template <std::size_t Extent>
[[gnu::always_inline]] inline void DenseEngine::set(const Operation& operation, std::span<const Qubit, Extent> qubits) {
    OperationKey key(Action::prepare, operation.entry, PoolAllocator::no_state);
    for (std::size_t k = 0; k < qubits.size(); ++k) key.add({false, 0});
    OperationCache::Entry& entry = cached(key);
    ByPosition records;
    for (std::size_t k = 0; k < qubits.size(); ++k) records[qubits.size() - 1 - k] = &table().insert(qubits[k]);
    const PoolId pool = entry.compiled.program.output.pool;
    const std::uint32_t slot = pools_.allocate(pool);
    const std::uint64_t level = schedule_.add(entry, 0, {operation.stamp.sample, 0, 0, slot, current()});
    link(
        qubits.size(), [&](std::size_t position) { return records[position]; }, pool, slot, level);
}

// Circuits on one or two qubits, which are nearly all, are planned without loops over their qubits.
template <std::size_t Extent>
[[gnu::always_inline]] inline void DenseEngine::run_circuit(const Operation& operation,
                                                            std::span<Record* const, Extent> named) {
    if (Extent > 2 || (formalism_ == Formalism::ket_vector && catalog_.has_jumps())) return run_any(operation, named);
    Record& first = *named.front();
    Record* const second = named.back()->shares_state(first) ? nullptr : named.back();
    evolve(circuit_key(Action::circuit, operation.entry, named, second), first, second, operation.stamp.sample);
}

void DenseEngine::execute() {
    schedule_.run(*backend_, {results().outcomes, readout_.values()}, cache_);
    readout_.deliver(results());
    pools_.recycle();
    if (cache_.overfull()) cache_.trim();
}

void DenseEngine::import_state(const Operation& operation) {
    const auto& state = dynamic_cast<const DenseState&>(log().state(operation.entry));
    const std::span<const Qubit> qubits = log().qubits(operation);
    ByPosition records;
    for (std::size_t position = 0; position < qubits.size(); ++position)
        records[position] = &table().insert(qubits[position]);

    const PoolId pool = pools_.pool_of(state.shape);
    const std::size_t offset = readout_.reserve(state.shape).offset;
    std::ranges::copy(state.values, &readout_.values()[offset]);
    const std::uint32_t slot = pools_.allocate(pool);
    const std::uint64_t level = schedule_.add(cached({Action::upload, 0, pool}), 0, {offset, 0, 0, slot, current()});
    link(
        qubits.size(), [&](std::size_t position) { return records[position]; }, pool, slot, level);
}

void DenseEngine::run_any(const Operation& operation, std::span<Record* const> named) {
    if (formalism_ == Formalism::ket_vector && catalog_.has_jumps()) {
        const CircuitId id{operation.entry};
        const CircuitCutter::Cut& cut = cutter_.cut(id, catalog_[id]);
        if (!cut.parts.empty()) return run_in_parts(named, cut, operation.stamp.sample);
    }
    run_on(named, Action::circuit, operation.entry, operation.stamp.sample);
}

/// A program takes at most two states, so any more are first joined to the first, one by one.
void DenseEngine::run_on(std::span<Record* const> named, Action action, std::uint32_t circuit, std::uint64_t sample) {
    Record& first = *named[0];
    Record* second = nullptr;
    for (Record* record : named) {
        if (record->shares_state(first) || (second != nullptr && record->shares_state(*second))) continue;
        if (second != nullptr) evolve({Action::join, 0, first.pool, second->pool}, first, second, 0);
        second = record;
    }
    evolve(circuit_key(action, circuit, named, second), first, second, sample);
}

void DenseEngine::run_in_parts(std::span<Record* const> named, const CircuitCutter::Cut& cut, std::uint64_t sample) {
    for (const auto& [before, earlier_draws, channel, channel_draw] : cut.parts) {
        run_on(named, Action::part, static_cast<std::uint32_t>(before), skipping(sample, earlier_draws));
        if (channel.operators.empty()) continue;
        std::array<Record*, max_gate_qubits> on{};
        for (std::size_t k = 0; k < channel.qubits.size(); ++k) on[k] = named[channel.qubits[k]];
        jump({on.data(), channel.qubits.size()}, channel.operators,
             uniform(skipping(sample, channel_draw), Draw::first_noise));
    }
    run_on(named, Action::part, static_cast<std::uint32_t>(cut.measurements), sample);
}

void DenseEngine::jump(std::span<Record* const> on, std::span<const Matrix> operators, double uniform) {
    const std::size_t offset = readout_.reserve(1 + 2 * operators.size() * operators[0].entries().size());
    write_jump_numbers(uniform, operators, &readout_.values()[offset]);
    visit(circuit_key(Action::jump, static_cast<std::uint32_t>(operators.size()), on, nullptr), *on[0], offset);
}

void DenseEngine::idle(const Operation& operation, Record& record) {
    if (operation.extra < 0) {
        throw Error(fmt::format("{} idles for a negative time, {} ps", describe(record.qubit), operation.extra));
    }
    const double seconds = Time{operation.extra}.seconds();
    if (catalog_.has_jumps() && catalog_[NoiseId{operation.entry}].damping() > 0) {
        if (formalism_ == Formalism::bell_diagonal) {
            throw Error(
                "the bell_diagonal formalism cannot represent amplitude damping; use density_matrix or ket_vector");
        }
        if (formalism_ == Formalism::ket_vector) {
            return jump(std::array{&record}, catalog_[NoiseId{operation.entry}].operators(seconds),
                        uniform(operation.stamp.sample, Draw::idle));
        }
        if (!pools_.shape(record.pool).is_full()) evolve({Action::widen, 0, record.pool}, record, nullptr, 0);
    }
    if (formalism_ != Formalism::ket_vector) {
        return visit(key_on(Action::decay, operation.entry, record), record, std::bit_cast<std::uint64_t>(seconds));
    }
    const IdleNoise& noise = catalog_[NoiseId{operation.entry}];
    const PauliString error = noise.sample(seconds, uniform(operation.stamp.sample, Draw::idle));
    if (error != 0) visit(key_on(Action::pauli_error, error, record), record, 0);
}

void DenseEngine::trace_out(Record& record, std::uint64_t sample) {
    if (record.next == &record) return drop_state(record);
    evolve(key_on(Action::discard, 0, record), record, nullptr, sample);
}

void DenseEngine::take_pair(const Operation& operation, Record& a, Record& b) {
    if (&a != &b && a.shares_state(b)) {
        readout_.want_fidelity(current(), download(a), a.position, b.position);
        if (a.next == &b && b.next == &a) return drop_state(a);
    } else {
        get(operation, std::array{&a, &b});
    }
    trace_out(a, operation.stamp.sample);
    trace_out(b, sub_sample(operation.stamp.sample, Draw::second_discard));
}

void DenseEngine::get(const Operation& operation, std::span<Record* const> named) {
    if (operation.count > max_get_qubits) {
        throw Error(
            fmt::format("the state of {} qubits is asked for, and the limit is {}", operation.count, max_get_qubits));
    }
    std::vector<const Record*> states;
    std::vector<Readout::Part> parts;
    for (unsigned k = 0; k < operation.count; ++k) {
        Record& record = *named[k];
        const auto known =
            std::ranges::find_if(states, [&](const Record* state) { return record.shares_state(*state); });
        const auto index = known - states.begin();
        if (known == states.end()) {
            states.push_back(&record);
            parts.push_back({download(record), {}, {}});
        }
        Readout::Part& part = parts[index];
        if (std::ranges::count(part.positions, record.position) != 0) throw Error("an operation names one qubit twice");
        part.positions.push_back(record.position);
        part.bits.push_back(operation.count - 1 - k);
    }
    readout_.want_matrix(current(), std::move(parts), operation.kind == Operation::Kind::take_pair);
}

std::unique_ptr<ExportedState> DenseEngine::export_state(Record& record, std::vector<Qubit>& qubits) {
    auto state = std::make_unique<DenseState>(pools_.shape(record.pool));
    qubits.resize(state->shape.qubits());
    Table::for_each_in_state(record, [&](const Record& other) { qubits[other.position] = other.qubit; });
    readout_.want_values(state->values, download(record));
    pools_.retire(record.pool, record.slot);
    return state;
}

Readout::Copy DenseEngine::download(Record& record) {
    const Readout::Copy copy = readout_.reserve(pools_.shape(record.pool));
    visit({Action::download, 0, record.pool}, record, copy.offset);
    return copy;
}

void DenseEngine::drop_state(Record& record) {
    pools_.retire(record.pool, record.slot);
    table().erase_state(record);
}

template class EngineBase<DenseEngine, DenseLocation>;

}  // namespace herald::qsm
