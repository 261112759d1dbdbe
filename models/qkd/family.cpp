#include "herald/models/qkd/family.h"

#include "herald/models/qkd/input/read_network.h"
#include "herald/models/qkd/model.h"

namespace herald::qkd {

Family family() {
    return {"QKDNode", &scenario_section(), [](const Reading& reading) -> std::unique_ptr<Model> {
                return std::make_unique<QkdModel>(read_network(reading));
            }};
}

}  // namespace herald::qkd
