#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace aliquot {

using Complex = std::complex<double>;

/// Dense column-major storage, zero at first. It keeps Eigen out of the headers.
template <typename T>
class BasicMatrix {
 public:
  BasicMatrix() = default;
  BasicMatrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), values_(rows * columns) {}

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  T* data() { return values_.data(); }
  const T* data() const { return values_.data(); }

  T& operator()(std::size_t row, std::size_t column) { return values_[column * rows_ + row]; }
  const T& operator()(std::size_t row, std::size_t column) const { return values_[column * rows_ + row]; }
  std::span<T> column(std::size_t index) { return {data() + index * rows_, rows_}; }
  std::span<const T> column(std::size_t index) const { return {data() + index * rows_, rows_}; }

 private:
  std::size_t rows_ = 0, columns_ = 0;
  std::vector<T> values_;
};

using Matrix = BasicMatrix<double>;
using ComplexMatrix = BasicMatrix<Complex>;

/// 1 / z without the library's slow care for infinities.
inline Complex reciprocal(Complex z) { return std::conj(z) / std::norm(z); }

}  // namespace aliquot
