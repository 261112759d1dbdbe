#pragma once

#include <memory>

#include "herald/models/scenario/model.h"
#include "herald/models/switch/star.h"

namespace herald::egs {

/// Makes the model that simulates `star` photon by photon.
std::unique_ptr<Model> make_switch_model(Star star);

}  // namespace herald::egs
