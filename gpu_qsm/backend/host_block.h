#pragma once

#include <cstddef>
#include <memory>

namespace herald::qsm {

/// Zeroed host memory. A large block comes straight from the system, so what is never touched costs nothing, and it
/// asks for huge pages: states are visited at random, and translating addresses would take much of the time.
class HostBlock {
  public:
    static constexpr std::size_t huge_page_bytes = std::size_t{1} << 21U;

    HostBlock() = default;
    /// Allocates at least `bytes` bytes. Throws `Error`, naming the size, if there is not enough memory.
    explicit HostBlock(std::size_t bytes);

    /// Returns the start of the block, which is aligned for any vector, or null if the block is empty.
    template <class T>
    [[nodiscard]] T* as() const {
        return static_cast<T*>(start_.get());
    }
    [[nodiscard]] std::size_t bytes() const { return start_.get_deleter().bytes; }

  private:
    struct Release {
        std::size_t bytes;
        void operator()(void* start) const;
    };

    std::unique_ptr<void, Release> start_{nullptr, Release{0}};
};

}  // namespace herald::qsm
