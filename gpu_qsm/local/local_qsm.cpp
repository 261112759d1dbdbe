#include "herald/gpu_qsm/local/local_qsm.h"

#include <fmt/core.h>

#include "herald/gpu_qsm/local/engines.h"

namespace herald::qsm {

LocalQsm::LocalQsm(const Catalog& catalog, Formalism formalism, const std::vector<bool>& local_sites, Offload offload)
    : boundary_(local_sites),
      engine_(make_engine(catalog, formalism, make_cpu_backend())),
      formalism_(formalism),
      offload_(offload) {}

LocalQsm::LocalQsm(LocalQsm&&) noexcept = default;
LocalQsm& LocalQsm::operator=(LocalQsm&&) noexcept = default;
LocalQsm::~LocalQsm() = default;

Counters LocalQsm::counters() const {
    Counters counters = engine_->counters();
    counters.operations = earlier_operations_ + log_.size();
    counters.forwarded = forwarded_;
    return counters;
}

void LocalQsm::throw_bad_handle(Deferred handle) const {
    const std::uint32_t index = handle.ticket() - static_cast<std::uint32_t>(earlier_operations_);
    if (handle.is_ready() || index >= log_.size()) throw Error("a handle is not from this window of this QSM");
    if (index >= answered_) throw Error("a result is read before its window has been flushed and answered");
    throw Error("a handle is read as the result of another kind of operation");
}

void LocalQsm::run_log() {
    if (flushed_ != 0) throw Error("an operation was logged between flush() and next_window()");
    if (offload_ == Offload::all) {
        results_.reset(log_.size());
        for (std::uint32_t index = 0; index < log_.size(); ++index) boundary_.forward(log_, index);
    } else {
        engine_->run(log_, results_, &boundary_);
    }
    flushed_ = log_.size();
    forwarded_ += boundary_.origins().size();
    if (!has_forwarded()) answered_ = flushed_;
}

void LocalQsm::clear_window() {
    if (answered_ != log_.size()) throw Error("a window ends before all its operations have been flushed and answered");
    earlier_operations_ += log_.size();
    log_.clear();
    if (has_forwarded()) boundary_.clear();
    flushed_ = 0;
    answered_ = 0;
}

void LocalQsm::note_global(Qubit qubit) {
    if (offload_ == Offload::all) return;
    if (engine_->holds(qubit)) {
        throw Error(fmt::format("{} is set while it is live, by two workers", describe(qubit)));
    }
    boundary_.note_global(qubit);
}

}  // namespace herald::qsm
