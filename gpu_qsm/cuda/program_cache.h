#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/cuda/constant_arena.h"
#include "herald/gpu_qsm/cuda/settings.h"

namespace herald::qsm::gpu {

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
