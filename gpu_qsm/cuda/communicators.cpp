#include "herald/gpu_qsm/cuda/communicators.h"

#include "herald/gpu_qsm/cuda/status.h"

#ifdef HERALD_WITH_NCCL
#include <thread>

#include <nccl.h>

namespace herald::qsm::gpu {
namespace {

void check_nccl(ncclResult_t status, std::string_view call) {
    if (status == ncclSuccess) return;
    throw_failure(call, std::string(ncclGetErrorString(status)) + "; NCCL_DEBUG=WARN shows more");
}

void check_nccl_cleanup(ncclResult_t status, std::string_view call) {
    if (status != ncclSuccess) warn_of_failure(call, ncclGetErrorString(status));
}

}  // namespace

bool Communicators::available() { return true; }

Communicators::~Communicators() {
    for (ncclComm_t each : communicators_) check_nccl_cleanup(ncclCommDestroy(each), "ncclCommDestroy");
}

void Communicators::connect() {
    if (!communicators_.empty()) return;
    std::vector<ncclComm_t> made(devices_.size());
    check_nccl(ncclCommInitAll(made.data(), static_cast<int>(devices_.size()), devices_.data()), "ncclCommInitAll");
    communicators_ = std::move(made);
}

void Communicators::queue(std::span<const Transfer> transfers) {
    check_nccl(ncclGroupStart(), "ncclGroupStart");
    try {
        for (const auto& [from, to, values] : transfers) {
            check_nccl(ncclSend(from.address.address(), values, ncclDouble, static_cast<int>(to.device),
                                communicators_[from.device], from.stream),
                       "ncclSend");
            check_nccl(ncclRecv(to.address.address(), values, ncclDouble, static_cast<int>(from.device),
                                communicators_[to.device], to.stream),
                       "ncclRecv");
        }
    } catch (...) {
        // A group belongs to the thread, which may go on to serve another run.
        check_nccl_cleanup(ncclGroupEnd(), "ncclGroupEnd");
        throw;
    }
    check_nccl(ncclGroupEnd(), "ncclGroupEnd");
}

void Communicators::check_progress() {
    for (ncclComm_t each : communicators_) {
        ncclResult_t status = ncclSuccess;
        check_nccl(ncclCommGetAsyncError(each, &status), "ncclCommGetAsyncError");
        check_nccl(status, "a transfer between GPUs");
    }
}

void Communicators::abort() noexcept {
    // One rank's abort may wait for the others', so each has a thread.
    const auto abort_one = [](ncclComm_t each) { check_nccl_cleanup(ncclCommAbort(each), "ncclCommAbort"); };
    std::vector<std::jthread> threads;
    for (ncclComm_t each : communicators_) {
        try {
            threads.emplace_back(abort_one, each);
        } catch (const std::exception&) {
            abort_one(each);
        }
    }
    communicators_.clear();
}

}  // namespace herald::qsm::gpu
#else
namespace herald::qsm::gpu {

bool Communicators::available() { return false; }
Communicators::~Communicators() = default;
void Communicators::connect() { throw_failure("a transfer between GPUs", "this build has no NCCL"); }
void Communicators::queue(std::span<const Transfer> /*transfers*/) { connect(); }
void Communicators::check_progress() {}
void Communicators::abort() noexcept {}

}  // namespace herald::qsm::gpu
#endif
