#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/cuda/buffers.h"
#include "herald/gpu_qsm/cuda/settings.h"
#include "herald/gpu_qsm/cuda/stream.h"

namespace herald::qsm::gpu {

/// Arrays that are copied to a GPU once, and then stay there until all are dropped together.
class ConstantArena {
  public:
    explicit ConstantArena(int device) : device_(device), staging_(device) {}

    /// Adds a copy of `items`, and returns its address on the GPU. Only work queued after the next `upload` may read
    /// it.
    template <class T>
    DevicePtr<T> add(const std::vector<T>& items) {
        return add_bytes(std::as_bytes(std::span(items))).template as<T>();
    }
    template <class T>
    DeviceList<T> add_list(const std::vector<T>& items) {
        return {add(items), static_cast<std::uint32_t>(items.size())};
    }

    /// Queues the copies of what is new. They must be done before the next `add`.
    void upload(Stream& stream);

    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    /// Frees all arrays. No work may be queued.
    void clear();

  private:
    struct Pending {
        DevicePtr<std::byte> to;
        std::size_t offset;
        std::size_t bytes;
    };

    DevicePtr<std::byte> add_bytes(std::span<const std::byte> bytes);

    int device_;
    PinnedBuffer staging_;
    std::vector<Pending> pending_;
    std::vector<DeviceBuffer> chunks_;
    std::size_t used_ = 0;  ///< Of the last chunk.
    std::size_t bytes_ = 0;
};

/// A step whose arrays are on a GPU.
struct ResidentStep {
    DeviceStep step;
    DenseMatrix dense;  ///< If it has rows, the step is a GEMM, and has no sparse maps.
};

/// What the host needs in order to launch a program whose arrays are on a GPU.
struct ResidentProgram {
    // For an `Evolve`.
    DeviceJoin join;
    std::vector<ResidentStep> steps;
    DeviceCollapse collapse;
    bool uses_gemm = false;
    bool fused = false;
    DeviceList<DeviceStep> fused_steps;

    // For a `Prepare`.
    DevicePtr<double> states;
    DeviceList<double> cumulative;

    DeviceList<unsigned> jump_bits;
    DeviceFormula formula;
};

/// The programs that have been copied to one GPU, so that each is copied only once.
class ProgramCache {
  public:
    ProgramCache(int device, const Settings& settings) : settings_(settings), constants_(device) {}

    /// Returns the GPU's copy of a program, and makes it if need be. The result is valid until `trim`, for work that is
    /// queued after the next `upload`.
    const ResidentProgram& find_or_add(const Program& program);
    void upload(Stream& stream) { constants_.upload(stream); }

    /// Drops all programs if they take more than `Settings::program_bytes`. Those still in use are added again as they
    /// are needed. No work may be queued.
    void trim();

  private:
    [[nodiscard]] bool suits_gemm(const LinearMap& map, std::uint32_t columns) const;
    void add_maps(ResidentStep& resident, std::span<const LinearMap> maps, std::span<const std::uint32_t> offsets);
    ResidentStep add_step(const Step& step, unsigned bits);
    ResidentProgram add_evolve(const Program& program, const Evolve& evolve);

    Settings settings_;
    ConstantArena constants_;
    /// Holding a program's token keeps any later program from being taken for it.
    std::unordered_map<std::shared_ptr<const char>, ResidentProgram> programs_;
};

}  // namespace herald::qsm::gpu
