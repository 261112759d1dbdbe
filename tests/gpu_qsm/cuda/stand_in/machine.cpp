#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace herald::qsm::test {
namespace {

// The libraries' calls have no argument through which to find the machine.
Machine* current_machine = nullptr;
thread_local int selected_device = -1;

/// A device address is this mark, which no host address has, the number of an allocation, and an offset.
constexpr std::uintptr_t device_mark = std::uintptr_t{1} << 62U;
constexpr unsigned offset_bits = 36;
constexpr std::byte not_a_number{0xff};

std::size_t allocation_of(const void* address) {
    return (reinterpret_cast<std::uintptr_t>(address) ^ device_mark) >> offset_bits;
}

std::size_t offset_of(const void* address) {
    return reinterpret_cast<std::uintptr_t>(address) % (std::uintptr_t{1} << offset_bits);
}

}  // namespace

Machine::Machine(int devices) : used_(devices) {
    require(current_machine == nullptr, "there are two machines");
    current_machine = this;
    selected_device = -1;
}

Machine::~Machine() { current_machine = nullptr; }

Machine& Machine::get() {
    require(current_machine != nullptr, "there is no machine");
    return *current_machine;
}

std::size_t Machine::resources() const {
    const auto live = std::ranges::count_if(allocations_, [](const Allocation& each) { return !each.bytes.empty(); });
    return live + pinned_.size() + streams_.size() + handles.size();
}

bool Machine::call(const char* name, const std::function<void()>& body, Effect effect) {
    const std::lock_guard lock(mutex_);
    ++calls[name];
    const bool fails = ++call_count == failing_call;
    if (fails) failed_call = name;
    try {
        if (!fails || effect == Effect::always) body();
    } catch (const Fault& fault) {
        faults.push_back(std::string(name) + ": " + fault.what());
        return false;
    }
    return !fails;
}

void Machine::require(bool rule, const char* broken) {
    if (!rule) throw Fault(broken);
}

void Machine::select(int device) {
    require(device >= 0 && device < devices(), "no such device");
    selected_device = device;
}

int Machine::selected() const {
    require(selected_device >= 0 && selected_device < devices(), "this thread has selected no device");
    return selected_device;
}

void* Machine::allocate(int device, std::size_t bytes) {
    require(bytes != 0, "an empty allocation");
    if (used_[device] + bytes > device_bytes) return nullptr;
    used_[device] += bytes;
    allocations_.push_back({device, std::vector(bytes, not_a_number)});
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address must lead nowhere
    return reinterpret_cast<void*>(device_mark | (allocations_.size() - 1) << offset_bits);
}

void Machine::release(void* address) {
    require(allocation_of(address) < allocations_.size() && offset_of(address) == 0, "not an allocation");
    Allocation& allocation = allocations_[allocation_of(address)];
    require(!allocation.bytes.empty(), "freed twice");
    used_[allocation.device] -= allocation.bytes.size();
    allocation.bytes = std::vector<std::byte>();
}

void* Machine::resolve(int device, const void* address, std::size_t bytes) {
    require(allocation_of(address) < allocations_.size(), "not a device address");
    Allocation& allocation = allocations_[allocation_of(address)];
    require(!allocation.bytes.empty(), "freed memory");
    require(allocation.device == device, "another device's memory");
    require(offset_of(address) + bytes <= allocation.bytes.size(), "out of bounds");
    return allocation.bytes.data() + offset_of(address);
}

void* Machine::pin(std::size_t bytes) {
    if (bytes > pinned_bytes) return nullptr;
    std::vector block(bytes, not_a_number);
    std::byte* start = block.data();
    pinned_.emplace(start, std::move(block));
    return start;
}

void Machine::unpin(void* address) { require(pinned_.erase(static_cast<std::byte*>(address)) == 1, "not pinned"); }

void Machine::require_pinned(const void* address, std::size_t bytes) const {
    auto block = pinned_.upper_bound(static_cast<const std::byte*>(address));
    require(block != pinned_.begin(), "not pinned host memory");
    --block;
    const auto offset = reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(block->first);
    require(offset + bytes <= block->second.size(), "not pinned host memory");
}

cudaStream_t Machine::create_stream() {
    auto queue = std::make_unique<Queue>();
    queue->device = selected();
    const auto stream = reinterpret_cast<cudaStream_t>(queue.get());
    streams_.emplace(stream, std::move(queue));
    return stream;
}

void Machine::destroy_stream(cudaStream_t stream) {
    require(queue_of(stream).work.empty(), "the stream has work");
    streams_.erase(stream);
}

Machine::Queue& Machine::queue_of(cudaStream_t stream) const {
    require(streams_.contains(stream), "not a stream that was created");
    return *streams_.at(stream);
}

int Machine::device_of(cudaStream_t stream) const { return queue_of(stream).device; }

void Machine::enqueue(cudaStream_t stream, std::function<void()> work) {
    Queue& queue = queue_of(stream);
    require(queue.device == selected(), "another device's stream");
    queue.work.push_back({std::move(work), nullptr});
    queue.asked = false;
}

void Machine::enqueue(const Rendezvous& transfer) {
    const auto shared = std::make_shared<Rendezvous>(transfer);
    for (cudaStream_t stream : {transfer.sender, transfer.receiver}) {
        queue_of(stream).work.push_back({nullptr, shared});
        queue_of(stream).asked = false;
    }
}

bool Machine::synchronise(cudaStream_t stream) { return run_until(queue_of(stream), nullptr, 0); }

bool Machine::query(cudaStream_t stream) {
    Queue& queue = queue_of(stream);
    return (queue.work.empty() || std::exchange(queue.asked, true)) && synchronise(stream);
}

bool Machine::run_until(Queue& queue, const Rendezvous* stop, int depth) {
    require(depth <= static_cast<int>(streams_.size()), "streams wait for each other");
    while (!queue.work.empty() && (stop == nullptr || queue.work.front().transfer.get() != stop)) {
        if (const std::shared_ptr<Rendezvous> transfer = queue.work.front().transfer) {
            Queue& sender = queue_of(transfer->sender);
            Queue& receiver = queue_of(transfer->receiver);
            if (links_hang || !run_until(&queue == &sender ? receiver : sender, transfer.get(), depth + 1))
                return false;
            sender.work.pop_front();
            receiver.work.pop_front();
            std::memcpy(resolve(receiver.device, transfer->to, transfer->bytes),
                        resolve(sender.device, transfer->from, transfer->bytes), transfer->bytes);
        } else {
            const std::function<void()> run = std::move(queue.work.front().run);
            queue.work.pop_front();
            running_ = queue.device;
            const std::unique_ptr<int, void (*)(int*)> reset(&running_, [](int* device) { *device = -1; });
            run();
        }
    }
    return true;
}

void Machine::cancel_transfers() {
    for (auto& entry : streams_) std::erase_if(entry.second->work, [](const Work& work) { return !!work.transfer; });
}

bool Machine::transfers_queued() const {
    return std::ranges::any_of(streams_, [](const auto& entry) {
        return std::ranges::any_of(entry.second->work, [](const Work& work) { return !!work.transfer; });
    });
}

}  // namespace herald::qsm::test
