#pragma once

#include "herald/tools/studies/purify/crew.h"
#include "herald/tools/studies/purify/sink.h"

namespace herald::study {

struct SweepOptions {
    std::uint64_t samples = 1000;
    std::uint64_t seed = 0;
    CrewOptions crew;
};

/// Works out every point of a study. All ranks make every call together, but for `json_members`.
class Sweep {
  public:
    /// Hears, on rank 0, how many points are done. The count may have a fraction.
    using Advance = std::function<void(double)>;

    /// Throws `InputError` if the study does not fit. The arguments must outlive it.
    Sweep(const Study& study, const SweepOptions& options, Transport& transport);

    /// On rank 0: what describes the study in JSON, without braces.
    [[nodiscard]] std::string json_members() const;

    /// False if it was asked to stop. The sink then has the first points, each of them whole.
    bool run(Sink& sink, const Advance& advance);

    /// Takes leave of any server.
    void dismiss() { crew_.dismiss(); }

  private:
    const Study& study_;
    const SweepOptions& options_;
    Transport& transport_;
    Crew crew_;
};

}  // namespace herald::study
