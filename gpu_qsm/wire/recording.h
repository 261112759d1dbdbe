#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/wire/protocol.h"

// All that a run asked of its global QSM, as a file. docs/profiling.md gives the layout.

namespace herald::qsm {

inline constexpr std::uint16_t recording_format = 1;

/// Writes a recording as the run goes on. It holds one window at a time.
class Recorder {
  public:
    /// Takes the file's next bytes.
    using Sink = std::function<void(std::string_view)>;

    /// The recording stops before the first window that would take it beyond `most_bytes`.
    Recorder(Formalism formalism, Sink sink, std::uint64_t most_bytes);

    /// Appends a window's requests, without the run's token. `outcome_digest` is the server's, once it has served them.
    void add_window(std::span<const std::string_view> requests, std::uint64_t outcome_digest);
    /// Writes the end of the file, without which it cannot be read.
    void finish();

    [[nodiscard]] std::uint64_t windows() const { return windows_; }
    [[nodiscard]] bool stopped_early() const { return stopped_early_; }

  private:
    Sink sink_;
    std::uint64_t room_;
    ByteWriter out_;
    std::uint64_t windows_ = 0;
    bool stopped_early_ = false;
};

/// A recording that has been read back.
struct Recording {
    struct Window {
        std::vector<std::string_view> requests;
        std::uint64_t outcome_digest = 0;
        std::size_t offset = 0;  ///< Where the window starts in the file.
    };

    Formalism formalism{};
    std::vector<Window> windows;

    /// Checks and indexes a file, which must outlive the result. Throws `Error`, with the place, if it is not a whole
    /// recording of this version.
    static Recording parse(std::string_view file);
};

}  // namespace herald::qsm
