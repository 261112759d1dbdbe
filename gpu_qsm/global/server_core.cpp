#include "herald/gpu_qsm/global/server_core.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/encoding.h"

namespace herald::qsm {

ServerCore::ServerCore(Formalism formalism, std::unique_ptr<Backend> backend)
    : formalism_(formalism), engine_(make_engine(catalog_, formalism, std::move(backend))) {}

void ServerCore::serve(std::span<const std::string_view> requests) {
    if (failed_) throw Error("the global QSM cannot go on after an error");
    failed_ = true;
    ++windows_;
    log_.clear();
    window_bytes_ = 0;
    remotely_set_.clear();
    if (requests.size() > answers_.size()) answers_.resize(requests.size());
    for (std::size_t k = 0; k < requests.size(); ++k) decode(requests[k], answers_[k]);

    engine_->limit_memory(memory_limit_, defined_bytes_ + window_bytes_);
    engine_->run(log_, results_);

    sort_remotely_set();
    for (std::size_t k = 0; k < requests.size(); ++k) encode(k == 0 ? 0 : answers_[k - 1].end, answers_[k]);
    failed_ = false;
}

void ServerCore::locate_sites(std::vector<std::uint32_t> clients) {
    client_of_site_ = std::move(clients);
    set_at_client_.assign(client_of_site_.empty() ? 0 : std::ranges::max(client_of_site_) + std::size_t{1}, {});
}

void ServerCore::sort_remotely_set() {
    std::erase_if(remotely_set_, [&](Qubit qubit) { return !engine_->holds(qubit); });
    if (set_at_client_.empty()) return;
    for (std::vector<Qubit>& qubits : set_at_client_) qubits.clear();
    for (const Qubit qubit : remotely_set_) set_at_client_[client_of_site_.at(qubit.site())].push_back(qubit);
    remotely_set_.clear();
}

Counters ServerCore::counters() const {
    Counters counters = engine_->counters();
    counters.operations = operations_;
    return counters;
}

ServerCore::Client& ServerCore::admit(const RequestHeader& header) {
    if (header.formalism != formalism_) throw Error("a client and the global QSM differ in formalism");
    Client& client = clients_[header.client];
    if (header.sequence != client.requests) {
        throw Error(fmt::format("the global QSM got a client's request {} when request {} was due", header.sequence,
                                client.requests));
    }
    if (client.last_window == windows_) throw Error("the global QSM got two requests from one client in one window");
    ++client.requests;
    client.last_window = windows_;
    return client;
}

void ServerCore::decode(std::string_view request, Answer& answer) {
    WireReader in(request);
    const RequestHeader header = read_request_header(in);
    Client& client = admit(header);
    for (auto tag = in.take<Tag>(); tag != Tag::end; tag = in.take<Tag>()) {
        const std::size_t left = in.left();
        const auto define = [&](const auto& entry) {
            // The catalog keeps both an entry and its encoding.
            defined_bytes_ += sizeof entry + 2 * (left - in.left());
            client.ids[tag == Tag::damped_noise ? Tag::noise : tag].push_back(
                static_cast<std::uint32_t>(catalog_.add(entry)));
        };
        if (tag == Tag::circuit) {
            define(read_circuit(in));
        } else if (tag == Tag::preparation) {
            define(read_preparation(in));
        } else if (tag == Tag::noise || tag == Tag::damped_noise) {
            define(read_noise(in, tag == Tag::damped_noise));
        } else {
            Operation& operation = read_operation(in, static_cast<Operation::Kind>(tag), *engine_, log_);
            if (const auto kind = entry_tag(operation.kind)) {
                const std::vector<std::uint32_t>& ids = client.ids[*kind];
                if (operation.entry >= ids.size())
                    throw_malformed("an operation names an entry that was never defined");
                operation.entry = ids[operation.entry];
            }
            if (operation.remote) std::ranges::copy(log_.qubits(operation), std::back_inserter(remotely_set_));
            if (operation.kind != Operation::Kind::import_state) ++operations_;
            window_bytes_ += sizeof operation + (left - in.left());
            if (operation.kind == Operation::Kind::get) {
                // The matrix is held as a result, and again in the reply.
                window_bytes_ += 2 * sizeof(Complex) << 2 * std::min<unsigned>(operation.count, max_get_qubits);
            }
        }
        if (const std::uint64_t held = defined_bytes_ + window_bytes_; held > memory_limit_) {
            throw_over_limit(held, memory_limit_);
        }
    }
    in.require_end();
    answer.client = header.client;
    answer.sequence = header.sequence;
    answer.end = static_cast<std::uint32_t>(log_.size());
}

void ServerCore::encode(std::uint32_t begin, Answer& answer) {
    answer.reply.clear();
    write_reply_header(answer.reply, answer.sequence);
    for (std::uint32_t index = begin; index < answer.end; ++index) {
        const Operation& operation = log_.operations()[index];
        write_result(answer.reply, operation.kind, results_, index);
        if (operation.kind == Operation::Kind::run) {
            outcome_digest_ += (operation.stamp.sample | 1U) * results_.outcomes[index];
        }
    }
    answer.reply.put_list(answer.client < set_at_client_.size() ? set_at_client_[answer.client] : remotely_set_);
}

}  // namespace herald::qsm
