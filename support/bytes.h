#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

// Values as bytes, in the host's own layout. The free functions serve the ranks of one run, which all run one build.
// `ByteWriter` serves formats that other builds read, so it refuses types with padding.

namespace herald {

using Bytes = std::vector<std::byte>;

/// A type that may be copied as its bytes.
template <class T>
concept Plain = std::is_trivially_copyable_v<T>;

/// A plain type in which every byte has a meaning.
template <class T>
concept Unpadded = std::is_floating_point_v<T> || std::has_unique_object_representations_v<T>;

/// Appends `size` bytes from `data`, which may be null if there are none.
inline void put_raw(Bytes& bytes, const void* data, std::size_t size) {
    if (size == 0) return;
    bytes.resize(bytes.size() + size);
    std::memcpy(bytes.data() + bytes.size() - size, data, size);
}

/// Appends a value, for the reader's `take`.
template <Plain T>
void put(Bytes& bytes, const T& value) {
    put_raw(bytes, &value, sizeof value);
}

/// Appends a vector or a string after a 64-bit count, for the reader's `append_list`.
template <class List>
requires Plain<typename List::value_type>
void put_list(Bytes& bytes, const List& list) {
    put(bytes, std::uint64_t{list.size()});
    put_raw(bytes, list.data(), list.size() * sizeof(typename List::value_type));
}

/// Builds a message of a fixed format. It keeps its memory when cleared.
class ByteWriter {
  public:
    /// Appends the values in order. One call for several values is faster than a call for each.
    template <Unpadded... T>
    void put(T... values) {
        char* at = extend((sizeof values + ...));
        ((std::memcpy(at, &values, sizeof values), at += sizeof values), ...);
    }

    /// Appends a 32-bit count and then the items, for the reader's `take_list`.
    template <class Range>
    void put_list(const Range& items) {
        put(static_cast<std::uint32_t>(items.size()));
        for (const auto& item : items) put(item);
    }

    /// Appends bytes without a count.
    void put_bytes(std::string_view bytes) { bytes.copy(extend(bytes.size()), bytes.size()); }

    void clear() { size_ = 0; }
    /// The message so far. The view is valid until the next write.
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

/// Reads a message from its start. The bytes must outlive the reader. It never reads past the end or allocates for more
/// than is there: it calls `Fail` with the fault instead, which must throw.
template <void (*Fail)(std::string_view)>
class BasicByteReader {
  public:
    explicit BasicByteReader(std::span<const std::byte> bytes) : rest_(bytes) {}
    explicit BasicByteReader(std::string_view bytes) : rest_(std::as_bytes(std::span(bytes))) {}

    [[nodiscard]] bool done() const { return rest_.empty(); }
    /// The bytes that have not been read, and their number.
    [[nodiscard]] std::span<const std::byte> rest() const { return rest_; }
    [[nodiscard]] std::size_t left() const { return rest_.size(); }

    /// Reads one value.
    template <Plain T>
    T take() {
        T value;
        std::memcpy(&value, advance(1, sizeof value), sizeof value);
        return value;
    }

    /// Reads `count` bytes, as a view into the message.
    std::string_view take_bytes(std::size_t count) { return {reinterpret_cast<const char*>(advance(count, 1)), count}; }

    /// Reads a 32-bit count, and checks that the message has room for so many items of at least `item_bytes` each.
    std::size_t take_count(std::size_t item_bytes) {
        const auto count = take<std::uint32_t>();
        require(count, item_bytes);
        return count;
    }

    /// Reads what `ByteWriter::put_list` wrote.
    template <Unpadded T>
    std::vector<T> take_list() {
        std::vector<T> items;
        append(items, take<std::uint32_t>());
        return items;
    }

    /// Reads what the free `put_list` wrote onto the end of `list`.
    template <class List>
    void append_list(List& list) {
        append(list, take<std::uint64_t>());
    }

    /// Fails unless the rest has room for `items` of `item_bytes` each.
    void require(std::size_t items, std::size_t item_bytes) const {
        if (items > rest_.size() / item_bytes) Fail("it ends too early");
    }

    /// Fails unless all has been read.
    void require_end() const {
        if (!done()) Fail("it has bytes after its end");
    }

  private:
    template <class List>
    void append(List& list, std::size_t count) {
        constexpr std::size_t size = sizeof(typename List::value_type);
        if (count == 0) return;
        const std::byte* data = advance(count, size);
        list.resize(list.size() + count);
        std::memcpy(list.data() + list.size() - count, data, count * size);
    }

    const std::byte* advance(std::size_t count, std::size_t size) {
        require(count, size);
        const std::byte* data = rest_.data();
        rest_ = rest_.subspan(count * size);
        return data;
    }

    std::span<const std::byte> rest_;
};

[[noreturn]] inline void throw_cut_short(std::string_view /*fault*/) {
    throw std::runtime_error("a message from another rank is cut short");
}

/// Reads a message from another rank, and throws `std::runtime_error` if it is too short.
using ByteReader = BasicByteReader<throw_cut_short>;

}  // namespace herald
