#include "herald/gpu_qsm/local/engines.h"

#include "herald/gpu_qsm/dense/dense_engine.h"

namespace herald::qsm {

std::unique_ptr<StateEngine> make_engine(const Catalog& catalog, Formalism formalism,
                                         std::unique_ptr<Backend> backend) {
    switch (formalism) {
        case Formalism::ket_vector:
        case Formalism::density_matrix:
        case Formalism::bell_diagonal:
            return std::make_unique<DenseEngine>(catalog, formalism, std::move(backend));
    }
    throw Error("no engine has this formalism");
}

}  // namespace herald::qsm
