#pragma once

#include <cstddef>
#include <memory>

namespace herald::qsm {

/// Zeroed host memory, straight from the system, so that pages that are never touched cost nothing.
/// A large block asks for huge pages: states are visited at random, and address translation would take much of the
/// time.
class HostBlock {
  public:
    static constexpr std::size_t huge_page_bytes = std::size_t{1} << 21U;

    HostBlock() = default;
    /// Throws `Error`, naming the size, if there is no such memory.
    explicit HostBlock(std::size_t bytes);

    /// Aligned for any vector. Null for the empty block.
    template <class T>
    [[nodiscard]] T* as() const {
        return static_cast<T*>(start_.get());
    }
    [[nodiscard]] std::size_t bytes() const { return start_.get_deleter().bytes; }

  private:
    struct Unmap {
        std::size_t bytes;
        void operator()(void* start) const;
    };

    std::unique_ptr<void, Unmap> start_{nullptr, Unmap{0}};
};

}  // namespace herald::qsm
