#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/plan/log.h"

namespace herald::qsm {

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
    [[nodiscard]] std::span<double> values() { return values_; }

    /// Asks for the fidelity to Φ+ of two positions of one state.
    void want_fidelity(std::uint32_t operation, Copy copy, unsigned a, unsigned b) {
        pairs_.push_back({operation, copy, a, b});
    }
    /// Asks for a density matrix, or only for its fidelity to Φ+.
    void want_matrix(std::uint32_t operation, std::vector<Part> parts, bool as_fidelity);
    /// Asks for the numbers of one of the states of `log`.
    void want_values(Log& log, std::uint32_t state, Copy copy) { moves_.push_back({&log, state, copy}); }

    /// Answers all that was asked, once the back end has finished, and starts afresh.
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
    struct Move {
        Log* log;
        std::uint32_t state;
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
    std::vector<Move> moves_;
};

}  // namespace herald::qsm
