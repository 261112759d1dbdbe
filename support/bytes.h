#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

/// Plain data as bytes, between the ranks of one run. All ranks run one build, so the layout needs no agreement.
namespace herald {

using Bytes = std::vector<std::byte>;

template <class T>
concept Plain = std::is_trivially_copyable_v<T>;

inline void put_raw(Bytes& bytes, const void* data, std::size_t size) {
    if (size == 0) return;
    bytes.resize(bytes.size() + size);
    std::memcpy(bytes.data() + bytes.size() - size, data, size);
}

template <Plain T>
void put(Bytes& bytes, const T& value) {
    put_raw(bytes, &value, sizeof value);
}

/// For a vector or a string.
template <class List>
requires Plain<typename List::value_type>
void put_list(Bytes& bytes, const List& list) {
    put(bytes, std::uint64_t{list.size()});
    put_raw(bytes, list.data(), list.size() * sizeof(typename List::value_type));
}

class ByteReader {
  public:
    explicit ByteReader(std::span<const std::byte> bytes) : rest_(bytes) {}

    [[nodiscard]] bool done() const { return rest_.empty(); }

    /// What has not been read.
    [[nodiscard]] std::span<const std::byte> rest() const { return rest_; }

    template <Plain T>
    T take() {
        T value;
        std::memcpy(&value, advance(1, sizeof value), sizeof value);
        return value;
    }

    /// Reads what `put_list` wrote onto the end of `list`.
    template <class List>
    void append_list(List& list) {
        constexpr std::size_t size = sizeof(typename List::value_type);
        const auto count = take<std::uint64_t>();
        if (count == 0) return;
        const std::byte* data = advance(count, size);
        list.resize(list.size() + count);
        std::memcpy(list.data() + list.size() - count, data, count * size);
    }

  private:
    const std::byte* advance(std::size_t count, std::size_t size) {
        if (count > rest_.size() / size) throw std::runtime_error("a message from another rank is cut short");
        const std::byte* data = rest_.data();
        rest_ = rest_.subspan(count * size);
        return data;
    }

    std::span<const std::byte> rest_;
};

}  // namespace herald
