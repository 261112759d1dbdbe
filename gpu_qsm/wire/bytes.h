#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

static_assert(std::endian::native == std::endian::little, "the wire format is little-endian");

/// A value that crosses the wire as its bytes.
template <class T>
concept Plain = std::is_floating_point_v<T> || std::has_unique_object_representations_v<T>;

/// Builds a message. It keeps its memory when cleared.
class ByteWriter {
  public:
    /// Several values in one call are faster than a call for each.
    template <Plain... T>
    void put(T... values) {
        char* at = extend((sizeof values + ...));
        ((std::memcpy(at, &values, sizeof values), at += sizeof values), ...);
    }

    /// A 32-bit count, then the items.
    template <class Range>
    void put_list(const Range& items) {
        put(static_cast<std::uint32_t>(items.size()));
        for (const auto& item : items) put(item);
    }

    void put_bytes(std::string_view bytes) { std::ranges::copy(bytes, extend(bytes.size())); }

    void clear() { size_ = 0; }
    [[nodiscard]] std::string_view bytes() const { return {buffer_.data(), size_}; }

  private:
    char* extend(std::size_t count) {
        size_ += count;
        if (size_ > buffer_.size()) buffer_.resize(2 * size_);
        return buffer_.data() + size_ - count;
    }

    std::string buffer_;
    std::size_t size_ = 0;
};

[[noreturn]] inline void throw_malformed(std::string_view fault) {
    throw Error("malformed QSM message: " + std::string(fault));
}

/// Takes a message apart. It throws `Error` rather than read past the end, or allocate for more than is there.
class ByteReader {
  public:
    explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

    template <Plain T>
    T get() {
        require(1, sizeof(T));
        T value;
        std::memcpy(&value, rest_.data(), sizeof value);
        rest_.remove_prefix(sizeof value);
        return value;
    }

    /// A 32-bit count of items that take at least `item_bytes` each.
    std::size_t get_count(std::size_t item_bytes) {
        const auto count = get<std::uint32_t>();
        require(count, item_bytes);
        return count;
    }

    template <Plain T>
    std::vector<T> get_list() {
        std::vector<T> items(get_count(sizeof(T)));
        for (T& item : items) item = get<T>();
        return items;
    }

    /// A view into the message.
    std::string_view get_bytes(std::size_t count) {
        require(count, 1);
        const std::string_view bytes(rest_.data(), count);
        rest_.remove_prefix(count);
        return bytes;
    }

    [[nodiscard]] std::size_t left() const { return rest_.size(); }

    void require(std::size_t items, std::size_t item_bytes) const {
        if (items > rest_.size() / item_bytes) throw_malformed("it ends too early");
    }

    void require_end() const {
        if (!rest_.empty()) throw_malformed("it has bytes after its end");
    }

  private:
    std::string_view rest_;
};

}  // namespace herald::qsm
