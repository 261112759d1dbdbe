#include "herald/models/plugin/library.h"
#include "herald/models/qkd/input/family.h"
#include "herald/models/repeater/input/family.h"
#include "herald/models/scenario/family.h"
#include "herald/models/switch/family.h"

namespace herald {
namespace {

Family with_plugins(Family family) {
    family.check_plugin = plugins::expect_same_file;
    return family;
}

}  // namespace

std::vector<Family> families() {
    return {
        with_plugins(repeater::family()),
        qkd::family(),
        egs::family(),
    };
}

}  // namespace herald
