#pragma once

#include <optional>
#include <vector>

#include "herald/models/repeater/network.h"
#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/names.h"

namespace herald::repeater {

/// The hardware that templates describe. Each template is read once, however many nodes have it.
class Hardware {
  public:
    Hardware(const Fields& top, qsm::Formalism formalism, Findings& findings);

    /// A router with the memories and the swaps of the template that `node` names, and nothing else filled in.
    const RouterSpec& router(const Fields& node);

    /// A link with the analyser and the detectors of the template that `node` names, and nothing else filled in.
    const LinkSpec& station(const Fields& node);

    /// The slot of a fibre into the station `node`: by the fibre's own frequency, or else by the station's template.
    Time slot(const Fields& fibre, const Fields& node);

  private:
    struct Template {
        Fields fields;
        std::optional<RouterSpec> router{};
        std::optional<LinkSpec> station{};
        std::optional<Time> slot{};
    };

    Template& template_of(const Fields& node);
    MemorySpec read_memory(const Fields& memory);
    void read_relaxation(const Fields& memory, MemorySpec& spec);
    std::array<double, 3> read_error_shares(const Fields& memory);

    qsm::Formalism formalism_;
    Findings& findings_;
    Names names_{"template"};
    std::vector<Json> entries_;
    std::vector<Template> templates_;  ///< In the order of `names_`, and last `defaults` alone.
};

}  // namespace herald::repeater
