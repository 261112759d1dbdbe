#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "herald/kernel/transport.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/tools/studies/sweep/outcome.h"

/// A scenario run at every point of a grid with every one of some seeds. Nothing here prints or handles signals.
namespace herald::sweep {

/// What to sweep, and where to keep the results.
struct Setup {
    std::vector<Source> files;
    std::vector<std::string> overrides{};  ///< Each as a `--set`.
    std::vector<std::string> vary{};       ///< Each as a `--vary`. Without any, the grid has one point.
    std::string seeds = "10";              ///< As `--seeds`.
    /// `open` is called on rank 0 alone, once for each path, and by one thread at a time.
    ReadOptions read{};
    std::uint32_t threads = 1;                   ///< Runs side by side, on each rank.
    std::optional<std::filesystem::path> out{};  ///< Gets the results, and lets a later call resume.
    bool force = false;                          ///< Whether to discard what `out` holds.
    bool with_values = false;                    ///< Whether to fill `Results::values`, which can be long.
};

/// How a caller follows and stops a sweep. Each may be left unset. They are called on the caller's thread, and all but
/// `should_stop` on rank 0 alone.
struct Callbacks {
    /// Asked many times a second. Once it says yes on any rank, the runs that are under way are given up.
    std::function<bool()> should_stop;
    /// Called as each run ends. The counts leave out the runs that the folder had already.
    std::function<void(std::uint64_t ended, std::uint64_t all)> progress;
    /// The label is "note", "warning" or "error". The text is printable.
    std::function<void(std::string_view label, std::string_view text)> remark;
};

/// The tables are those of the folder, as docs/sweep.md describes them.
struct Results {
    bool complete = false;  ///< Whether every run has finished.
    bool stopped = false;   ///< Whether runs are missing because of `should_stop` or `write_error`.
    std::uint64_t failed = 0;
    std::uint64_t reused = 0;  ///< Runs that the folder had already.
    std::vector<std::string> warnings;
    std::vector<std::string> doubts;  ///< Those of the warnings that tell of the runs' doubts, one for each kind.
    /// Set if the folder could not be written, which stops the sweep. The tables here are of all runs that finished.
    std::optional<std::system_error> write_error;
    std::vector<Headline> headlines;
    Table points;
    Table estimates;
    Table runs;
    Table values;
    Table timing;
    std::string summary;  ///< The text of summary.json.
};

/// All ranks call this together, and rank 0 gets the results. A run that fails is a row of `runs`, not an exception.
/// If it is stopped while it still checks the points, there are no tables and no summary, and `out` is left alone.
/// An `InputError` comes on all ranks. After any other exception the caller must abort the transport.
Results run(const Setup& setup, Transport& transport, const Callbacks& callbacks = {});

}  // namespace herald::sweep
