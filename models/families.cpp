#include "herald/models/qkd/input/family.h"
#include "herald/models/repeater/input/family.h"
#include "herald/models/scenario/family.h"
#include "herald/models/switch/family.h"

namespace herald {

std::vector<Family> families() {
    return {
        repeater::family(),
        qkd::family(),
        egs::family(),
    };
}

}  // namespace herald
