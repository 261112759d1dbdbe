#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#ifdef __CUDACC__
#define HERALD_HOST_DEVICE __host__ __device__
#else
#define HERALD_HOST_DEVICE
#endif

namespace herald::qsm::gpu {

/// Where the host finds `bytes` of device memory. Only the tests' stand-in defines this, so host code that reads or
/// writes through a `DevicePtr` does not link into the module.
void* resolve_device_address(const void* address, std::size_t bytes);

/// An address in a GPU's memory. The host may do arithmetic on it, and only a kernel may look behind it.
template <class T>
class DevicePtr {
  public:
    DevicePtr() = default;
    HERALD_HOST_DEVICE explicit DevicePtr(T* address) : address_(address) {}
    template <class Mutable, class = std::enable_if_t<std::is_same_v<const Mutable, T>>>
    HERALD_HOST_DEVICE DevicePtr(DevicePtr<Mutable> other) : address_(other.address()) {}

    [[nodiscard]] HERALD_HOST_DEVICE T* address() const { return address_; }
    HERALD_HOST_DEVICE DevicePtr operator+(std::size_t count) const { return DevicePtr(address_ + count); }

    template <class Other>
    [[nodiscard]] DevicePtr<Other> as() const {
        return DevicePtr<Other>(reinterpret_cast<Other*>(address_));
    }

    HERALD_HOST_DEVICE T& operator[](std::size_t index) const { return *(*this + index).items(1); }

    [[nodiscard]] HERALD_HOST_DEVICE T* items([[maybe_unused]] std::size_t count) const {
#ifdef __CUDACC__
        return address_;
#else
        return static_cast<T*>(resolve_device_address(address_, count * sizeof(T)));
#endif
    }

  private:
    T* address_ = nullptr;
};

/// A constant array in a GPU's memory.
template <class T>
struct DeviceList {
    DevicePtr<const T> start;
    std::uint32_t count = 0;

    [[nodiscard]] HERALD_HOST_DEVICE std::span<const T> view() const {
        return {count == 0 ? nullptr : start.items(count), count};
    }
};

}  // namespace herald::qsm::gpu
