#pragma once

#include <optional>
#include <string>
#include <vector>

#include "herald/support/source.h"
#include "herald/tools/generate/generate.h"

namespace herald::generate {

/// Where the lengths of links come from. At most one of the first three is set. With none, and no
/// `RepeaterOptions::distance` for all links, they come from attributes whose names leave no doubt.
struct LengthOptions {
    std::string attribute{};  ///< Of the edges.
    /// Attributes of the nodes: two names with a comma between, or one whose values hold both numbers.
    std::string lat_lon{};
    std::string plane{};
    std::optional<double> unit{};     ///< The metres that 1 stands for, in `attribute` or on the plane.
    std::optional<double> missing{};  ///< In metres, for the links that the file gives no length.
};

/// A scenario as JSON text, and the notes on how it was made.
struct Imported {
    std::string scenario;
    std::vector<std::string> notes;  ///< Printable lines on all that was chosen, renamed or left out.
};

/// Makes a router of each node of a GraphML, GML or SNDlib file, and a link of each edge. No classical message is
/// faster than light along the fibres, or than `options.classical_delay`. The workload is that of flows unless
/// `options` names one.
Imported import_scenario(const Source& graph, const LengthOptions& lengths, const RepeaterOptions& options = {});

}  // namespace herald::generate
