#include "herald/gpu_qsm/global/client_core.h"

#include <algorithm>

#include "herald/gpu_qsm/circuit/encoding.h"

namespace herald::qsm {

ClientCore::ClientCore(const Catalog& catalog, const RunToken& token, std::uint64_t client)
    : catalog_(catalog), header_{token, 0, client, 0, {}} {}

std::string_view ClientCore::request(std::span<LocalQsm* const> workers, std::uint64_t window) {
    if (!awaiting_.empty()) throw Error("a request is sent to the global QSM before the last has been answered");
    if (workers.empty()) throw Error("a request to the global QSM needs at least one worker");
    header_.window = window;
    header_.formalism = workers[0]->formalism_;
    for (const LocalQsm* worker : workers) {
        if (worker->formalism_ != header_.formalism) throw Error("the workers of one run differ in formalism");
        if (worker->flushed_ != worker->log_.size()) throw Error("a worker's operations are sent before its flush()");
        if (worker->has_forwarded() && worker->answered_ != 0) throw Error("a worker's operations are sent twice");
    }
    awaiting_.assign(workers.begin(), workers.end());

    out_.clear();
    write_request_header(out_, header_);
    for (const LocalQsm* worker : workers) {
        const Log& outbox = worker->boundary_.outbox();
        for (const Operation& operation : outbox.operations()) {
            const auto tag = entry_tag(operation.kind);
            write_operation(out_, outbox, operation, tag ? number_of(*tag, operation.entry) : 0);
        }
    }
    out_.put(Tag::end);
    return out_.bytes();
}

void ClientCore::require_awaited(std::span<LocalQsm* const> workers) const {
    if (awaiting_.empty() || !std::ranges::equal(workers, awaiting_)) {
        throw Error("an answer of the global QSM is awaited for workers that have sent no request");
    }
}

void ClientCore::accept(std::string_view reply, std::span<LocalQsm* const> workers) {
    require_awaited(workers);
    WireReader in(reply);
    read_reply_header(in, header_.sequence);
    for (LocalQsm* worker : workers) {
        for (const std::uint32_t index : worker->boundary_.origins()) {
            read_result(in, worker->log_.operations()[index], worker->results_, index);
        }
    }
    for (std::size_t left = in.take_count(sizeof(Qubit)); left > 0; --left) {
        const auto qubit = in.take<Qubit>();
        for (LocalQsm* worker : workers) worker->note_global(qubit);
    }
    in.require_end();

    for (LocalQsm* worker : workers) worker->answered_ = worker->flushed_;
    awaiting_.clear();
    ++header_.sequence;
}

std::uint32_t ClientCore::number_of(Tag tag, std::uint32_t id) {
    Numbering& numbering = numberings_[tag];
    if (id >= numbering.by_id.size() || numbering.by_id[id] == 0) {
        define(tag, id);
        if (id >= numbering.by_id.size()) numbering.by_id.resize(std::size_t{id} + 1);
        numbering.by_id[id] = ++numbering.defined;
    }
    return numbering.by_id[id] - 1;
}

void ClientCore::define(Tag tag, std::uint32_t id) {
    out_.put(tag == Tag::noise && catalog_[NoiseId{id}].damping() > 0 ? Tag::damped_noise : tag);
    if (tag == Tag::circuit) write_entry(out_, catalog_[CircuitId{id}]);
    if (tag == Tag::preparation) write_entry(out_, catalog_[PreparationId{id}]);
    if (tag == Tag::noise) write_entry(out_, catalog_[NoiseId{id}]);
}

}  // namespace herald::qsm
