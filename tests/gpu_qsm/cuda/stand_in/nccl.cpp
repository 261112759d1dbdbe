// The stand-in's NCCL.

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include <nccl.h>

#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

using herald::qsm::test::Machine;

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name): NVIDIA's names

struct ncclComm {
    int rank = 0;
    int device = 0;
    std::uint64_t clique = 0;
};

namespace {

struct Half {
    std::uint64_t clique;
    int sender;
    int receiver;
    void* address;
    std::size_t bytes;
    cudaStream_t stream;
};

struct NcclGroup {
    std::vector<Half> sends;
    std::vector<Half> receives;
    bool spoilt = false;  ///< A group in which a call has failed queues nothing, and its end fails too.
};

thread_local std::optional<NcclGroup> open_group;

ncclResult_t nccl_call(const char* name, const std::function<void(Machine&)>& body,
                       Machine::Effect effect = Machine::Effect::unless_failing) {
    Machine& machine = Machine::get();
    const auto bound = [&] { body(machine); };
    if (machine.call(name, bound, effect)) return ncclSuccess;
    if (open_group) open_group->spoilt = true;
    return ncclSystemError;
}

ncclResult_t add_half(bool sends, void* address, size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                      cudaStream_t stream) {
    return nccl_call(sends ? "ncclSend" : "ncclRecv", [&](Machine& machine) {
        Machine::require(open_group.has_value(), "one thread that drives several devices must use a group");
        Machine::require(machine.handles.contains(communicator), "not a communicator");
        Machine::require(type == ncclDouble, "the stand-in only moves doubles");
        Machine::require(peer != communicator->rank, "a transfer to the same rank");
        Machine::require(machine.device_of(stream) == communicator->device, "another device's stream");
        machine.resolve(communicator->device, address, sizeof(double) * count);
        const int own = communicator->rank;
        (sends ? open_group->sends : open_group->receives)
            .push_back({communicator->clique, sends ? own : peer, sends ? peer : own, address, sizeof(double) * count,
                        stream});
    });
}

/// Between two ranks, sends meet receives in the order in which they were made.
void queue_group(Machine& machine, NcclGroup group) {
    std::vector<herald::qsm::test::Rendezvous> transfers;
    for (const Half& send : group.sends) {
        const auto receive = std::ranges::find_if(group.receives, [&](const Half& half) {
            return half.clique == send.clique && half.sender == send.sender && half.receiver == send.receiver;
        });
        Machine::require(receive != group.receives.end(), "a send has no receive");
        Machine::require(receive->bytes == send.bytes, "a send and its receive differ in count");
        transfers.push_back({send.stream, receive->stream, send.address, receive->address, send.bytes});
        group.receives.erase(receive);
    }
    Machine::require(group.receives.empty(), "a receive has no send");
    for (const auto& transfer : transfers) machine.enqueue(transfer);
}

ncclResult_t close_communicator(const char* name, ncclComm_t communicator, bool aborts) {
    const auto close = [&](Machine& machine) {
        Machine::require(!open_group, "a group is open");
        if (aborts) machine.cancel_transfers();
        Machine::require(!machine.transfers_queued(), "a transfer is under way");
        Machine::require(machine.handles.erase(communicator) == 1, "not a communicator");
    };
    return nccl_call(name, close, Machine::Effect::always);
}

}  // namespace

const char* ncclGetErrorString(ncclResult_t /*status*/) { return "the stand-in says no"; }

ncclResult_t ncclCommInitAll(ncclComm_t* communicators, int count, const int* devices) {
    return nccl_call("ncclCommInitAll", [&](Machine& machine) {
        Machine::require(std::ssize(std::set(devices, devices + count)) == count, "one device cannot be two ranks");
        for (int rank = 0; rank < count; ++rank) {
            machine.select(devices[rank]);
            const auto made = std::make_shared<ncclComm>(ncclComm{rank, devices[rank], machine.call_count});
            machine.handles[communicators[rank] = made.get()] = made;
        }
    });
}

ncclResult_t ncclCommDestroy(ncclComm_t communicator) {
    return close_communicator("ncclCommDestroy", communicator, false);
}

ncclResult_t ncclCommAbort(ncclComm_t communicator) { return close_communicator("ncclCommAbort", communicator, true); }

ncclResult_t ncclCommGetAsyncError(ncclComm_t communicator, ncclResult_t* status) {
    return nccl_call("ncclCommGetAsyncError", [&](Machine& machine) {
        Machine::require(machine.handles.contains(communicator), "not a communicator");
        *status = machine.links_report_error ? ncclRemoteError : ncclSuccess;
    });
}

ncclResult_t ncclGroupStart() {
    return nccl_call("ncclGroupStart", [](Machine&) {
        Machine::require(!open_group, "a group is open");
        open_group.emplace();
    });
}

ncclResult_t ncclGroupEnd() {
    std::optional<NcclGroup> group = std::exchange(open_group, std::nullopt);
    const ncclResult_t status = nccl_call("ncclGroupEnd", [&](Machine& machine) {
        Machine::require(group.has_value(), "no group is open");
        if (!group->spoilt) queue_group(machine, *group);
    });
    return group && group->spoilt ? ncclSystemError : status;
}

ncclResult_t ncclSend(const void* from, size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                      cudaStream_t stream) {
    return add_half(true, const_cast<void*>(from), count, type, peer, communicator, stream);
}

ncclResult_t ncclRecv(void* to, size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                      cudaStream_t stream) {
    return add_half(false, to, count, type, peer, communicator, stream);
}

// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
