#include "herald/gpu_qsm/compile/shape.h"

#include <algorithm>
#include <bit>

namespace herald::qsm {

Shape Shape::ket(unsigned qubits) {
    Shape shape;
    shape.qubits_ = qubits;
    shape.is_ket_ = qubits > 0;
    return shape;
}

Shape Shape::full(unsigned qubits) {
    Shape shape;
    shape.qubits_ = qubits;
    for (unsigned bit = 0; bit < 2 * qubits; ++bit) shape.basis_.push_back(1U << bit);
    return shape;
}

Shape Shape::spanning(unsigned qubits, std::span<const PauliString> strings) {
    Shape shape;
    shape.qubits_ = qubits;
    for (PauliString string : strings) {
        // Gauss-Jordan elimination: of a string and its product with a generator, the lesser lacks that one's top bit.
        for (const PauliString generator : shape.basis_) string = std::min(string, string ^ generator);
        if (string == 0) continue;
        for (PauliString& generator : shape.basis_) generator = std::min(generator, generator ^ string);
        shape.basis_.push_back(string);
    }
    std::ranges::sort(shape.basis_);
    return shape;
}

Shape Shape::joined(const Shape& low, const Shape& high) {
    Shape shape = low;
    shape.qubits_ += high.qubits_;
    for (const PauliString generator : high.basis_) shape.basis_.push_back(generator << (2 * low.qubits_));
    return shape;
}

bool Shape::is_diagonal() const {
    return std::ranges::all_of(basis_, [&](PauliString a) {
        return std::ranges::all_of(basis_, [&](PauliString b) { return commute(a, b); });
    });
}

PauliString Shape::string_at(std::size_t index) const {
    PauliString string = 0;
    for (std::size_t k = 0; k < basis_.size(); ++k) {
        if ((index >> k & 1U) != 0) string ^= basis_[k];
    }
    return string;
}

std::optional<std::size_t> Shape::index_of(PauliString string) const {
    std::size_t index = 0;
    for (std::size_t k = 0; k < basis_.size(); ++k) {
        if ((string ^ basis_[k]) < string) {
            string ^= basis_[k];
            index |= std::size_t{1} << k;
        }
    }
    if (string != 0) return std::nullopt;
    return index;
}

}  // namespace herald::qsm
