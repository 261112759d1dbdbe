#pragma once

#include <span>
#include <vector>

#include "herald/models/routes/fibre_map.h"
#include "herald/tools/generate/import/graph_file.h"
#include "herald/tools/generate/import/import.h"
#include "herald/tools/generate/plan.h"

namespace herald::generate {

/// An edge of a file, with its nodes by their places in it.
struct EdgeFibre {
    const Element* edge = nullptr;
    routes::Fibre fibre;
};

/// Gives each fibre its length, in whole millimetres. `nodes` has the names and the junctions. A length that neither
/// the file nor the options give is an error.
void measure(std::span<EdgeFibre> edges, const FibreGraph& nodes, const LengthOptions& options, GraphFile& file);

}  // namespace herald::generate
