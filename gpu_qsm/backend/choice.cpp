#include "herald/gpu_qsm/backend/choice.h"

#include "herald/gpu_qsm/types.h"

namespace herald::qsm {

ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& /*work*/) {
    if (choice == BackendChoice::cuda) throw Error("the CUDA back end cannot be used: this build has no CUDA module");
    return {"cpu", choice == BackendChoice::cpu ? "as asked" : "this build has no CUDA module", make_cpu_backend};
}

}  // namespace herald::qsm
