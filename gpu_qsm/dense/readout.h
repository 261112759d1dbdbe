#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/encoding.h"
#include "herald/gpu_qsm/compile/shape.h"
#include "herald/gpu_qsm/engine/log.h"

namespace herald::qsm {

/// A dense state on its way from a local QSM to the global one. Its qubits are listed by position.
struct DenseState final : ExportedState {
    explicit DenseState(Shape of) : shape(std::move(of)) {}
    /// Reads what `write` wrote. Throws `Error` unless it is a normalised state of the formalism on so many qubits.
    DenseState(WireReader& in, unsigned qubits, Formalism formalism);

    void write(ByteWriter& out) const override;

    Shape shape;
    std::vector<double> values;
};

/// Works out fidelities and density matrices on the host, from copies of states that the back end has yet to make.
class Readout {
  public:
    /// A state's numbers in `values()`.
    struct Copy {
        const Shape* shape = nullptr;
        std::size_t offset = 0;
    };

    /// The qubits that one state gives to a density matrix.
    struct Part {
        Copy copy;
        std::vector<unsigned> positions;  ///< In the state.
        std::vector<unsigned> bits;       ///< In the index of the matrix.
    };

    /// Sets aside room for a state on its way from or to the back end.
    Copy reserve(const Shape& shape) { return {&shape, reserve(shape.size())}; }
    /// The same for any numbers. Returns their offset.
    std::size_t reserve(std::size_t count);
    /// The buffer that the back end reads and writes. A `reserve` may move it.
    [[nodiscard]] std::span<double> values() { return values_; }

    /// Asks for the fidelity to Φ+ of two positions of one state.
    void want_fidelity(std::uint32_t operation, Copy copy, unsigned a, unsigned b) {
        pairs_.push_back({operation, copy, a, b});
    }
    /// Asks for a density matrix, or only for its fidelity to Φ+.
    void want_matrix(std::uint32_t operation, std::vector<Part> parts, bool as_fidelity);
    /// Asks for a state's numbers to be copied to `values`, which must live until `deliver`.
    void want_values(std::vector<double>& values, Copy copy) { exports_.push_back({&values, copy}); }

    /// Answers all that was asked, and frees all that was reserved. The back end must have finished.
    void deliver(Results& results);

  private:
    struct Pair {
        std::uint32_t operation;
        Copy copy;
        unsigned a;
        unsigned b;
    };
    struct Product {
        std::uint32_t operation;
        std::vector<Part> parts;
        bool as_fidelity;
    };
    struct Export {
        std::vector<double>* values;
        Copy copy;
    };

    [[nodiscard]] std::span<const double> numbers(Copy copy) const {
        return {&values_[copy.offset], copy.shape->size()};
    }
    [[nodiscard]] Matrix product_of(const std::vector<Part>& parts) const;

    std::vector<double> values_;
    std::size_t used_ = 0;
    std::vector<Pair> pairs_;
    std::vector<Product> products_;
    std::vector<Export> exports_;
};

}  // namespace herald::qsm
