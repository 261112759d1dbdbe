// The stand-in's CUDA runtime.

#include <cstring>

#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

using herald::qsm::test::Machine;

namespace {

cudaError_t runtime_call(const char* name, const std::function<void(Machine&)>& body,
                         Machine::Effect effect = Machine::Effect::unless_failing) {
    Machine& machine = Machine::get();
    const auto bound = [&] { body(machine); };
    return machine.call(name, bound, effect) ? cudaSuccess : cudaErrorUnknown;
}

/// These calls can wait for the whole device, and so for ever if half of a transfer has been launched.
cudaError_t memory_call(const char* name, const std::function<void(Machine&)>& body, Machine::Effect effect) {
    const auto guarded = [&](Machine& machine) {
        Machine::require(!machine.transfers_queued(), "a transfer is under way");
        body(machine);
    };
    return runtime_call(name, guarded, effect);
}

cudaError_t allocating_call(const char* name, void** address, const std::function<void*(Machine&)>& allocate) {
    const auto body = [&](Machine& machine) { *address = allocate(machine); };
    const cudaError_t status = memory_call(name, body, Machine::Effect::unless_failing);
    return status == cudaSuccess && *address == nullptr ? cudaErrorMemoryAllocation : status;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name): NVIDIA's names

const char* cudaGetErrorName(cudaError_t status) { return status == cudaErrorUnknown ? "cudaErrorUnknown" : "other"; }
const char* cudaGetErrorString(cudaError_t /*status*/) { return "the stand-in says no"; }

cudaError_t cudaGetDeviceCount(int* count) {
    if (Machine::get().driver_status != cudaSuccess) return Machine::get().driver_status;
    return runtime_call("cudaGetDeviceCount", [&](Machine& machine) { *count = machine.devices(); });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
    return runtime_call("cudaGetDeviceProperties", [&](Machine&) {
        *properties = {};
        std::memcpy(properties->name, "stand-in", sizeof "stand-in");
        properties->major = 8;
    });
}

cudaError_t cudaSetDevice(int device) {
    return runtime_call("cudaSetDevice", [&](Machine& machine) { machine.select(device); });
}

cudaError_t cudaMemGetInfo(size_t* vacant, size_t* total) {
    return runtime_call("cudaMemGetInfo", [&](Machine& machine) {
        *total = machine.device_bytes;
        *vacant = *total - machine.bytes_on(machine.selected());
    });
}

cudaError_t cudaMalloc(void** address, size_t bytes) {
    return allocating_call("cudaMalloc", address,
                           [&](Machine& machine) { return machine.allocate(machine.selected(), bytes); });
}

cudaError_t cudaMallocHost(void** address, size_t bytes) {
    return allocating_call("cudaMallocHost", address, [&](Machine& machine) {
        static_cast<void>(machine.selected());
        return machine.pin(bytes);
    });
}

cudaError_t cudaFree(void* address) {
    return memory_call(
        "cudaFree", [&](Machine& machine) { machine.release(address); }, Machine::Effect::always);
}

cudaError_t cudaFreeHost(void* address) {
    return memory_call(
        "cudaFreeHost", [&](Machine& machine) { machine.unpin(address); }, Machine::Effect::always);
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    return runtime_call("cudaMemcpyAsync", [&](Machine& machine) {
        const bool up = kind == cudaMemcpyHostToDevice;
        Machine::require(up || kind == cudaMemcpyDeviceToHost, "a copy must name its direction");
        const int device = machine.device_of(stream);
        const auto device_side = [=, &machine] {
            machine.require_pinned(up ? from : to, bytes);
            return machine.resolve(device, up ? to : from, bytes);
        };
        device_side();
        // A real copy may start at any time, so the host must leave its side alone.
        const auto* source = static_cast<const char*>(from);
        machine.enqueue(stream, [=, before = up ? std::string(source, bytes) : ""] {
            void* on_device = device_side();
            Machine::require(!up || before == std::string_view(source, bytes), "the source of a copy has changed");
            std::memcpy(up ? on_device : to, up ? from : on_device, bytes);
        });
    });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
    return runtime_call("cudaStreamCreateWithFlags", [&](Machine& machine) { *stream = machine.create_stream(); });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    const auto destroy = [&](Machine& machine) { machine.destroy_stream(stream); };
    return runtime_call("cudaStreamDestroy", destroy, Machine::Effect::always);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return runtime_call("cudaStreamSynchronize", [&](Machine& machine) {
        Machine::require(machine.synchronise(stream), "would wait for ever");
    });
}

cudaError_t cudaStreamQuery(cudaStream_t stream) {
    bool done = false;
    const cudaError_t status = runtime_call("cudaStreamQuery", [&](Machine& machine) { done = machine.query(stream); });
    return status == cudaSuccess && !done ? cudaErrorNotReady : status;
}

// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
