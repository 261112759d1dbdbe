#pragma once

#include <optional>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/hardware/specs.h"
#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/names.h"
#include "herald/models/scenario/topology.h"

namespace herald::hardware {

/// Reads the name, seed and group of an entry of `nodes`. The name is empty if the entry has none.
NodeInfo read_node_info(const Fields& node);

/// Reads an entry of `detectors`.
DetectorSpec read_detector(const Fields& detector);

/// Reads a fibre that starts at `node` and is `share` of the entry's distance. The caller sets `report_delay`.
Arm read_arm(NodeId node, const Fields& fibre, double share = 1);

/// An entry of `templates`, laid over `defaults`. Each component is read once, when a node first asks for it, so that
/// its keys count as unused until then. Mistakes go to the findings.
class Template {
  public:
    Template(Fields fields, Findings& findings) : fields_(fields), findings_(findings) {}

    /// The template's keys, for the components that a family reads itself.
    [[nodiscard]] const Fields& fields() const { return fields_; }

    /// The memories. `formalism` decides their default errors, and must be the same in every call.
    const MemorySpec& memory(qsm::Formalism formalism);
    const BsmSpec& bsm();
    /// The time slot of a fibre into the BSM: by the fibre's own frequency, or else by the template's.
    Time slot(const Fields& fibre);

  private:
    Fields fields_;
    Findings& findings_;
    std::optional<MemorySpec> memory_;
    std::optional<BsmSpec> bsm_;
    std::optional<Time> slot_;
};

/// The templates of a scenario.
class Templates {
  public:
    /// `top` is the top level of the scenario.
    Templates(const Fields& top, Findings& findings);

    /// The template that `node` names, or else the defaults alone. An unknown name is reported as an error. The
    /// reference lasts as long as this object.
    Template& of(const Fields& node);

  private:
    Findings& findings_;
    Names names_{"template"};
    std::vector<Json> entries_;
    std::vector<Template> templates_;  ///< In the order of `names_`, and last `defaults` alone.
};

}  // namespace herald::hardware
