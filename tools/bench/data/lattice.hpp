#pragma once

#include <cstddef>
#include <cstdint>

#include "data/windows.hpp"

namespace bench {

/// One random point in each of the first `rows` cells of a square lattice over the unit square, in shuffled
/// order. It is as good as uniform to an index, needs no memory, and its counts have a closed form.
class Lattice {
 public:
  explicit Lattice(std::uint64_t rows);

  /// Up to `count` rows from `first_row` on.
  [[nodiscard]] Table points(std::uint64_t first_row, std::size_t count) const;
  /// Boxes with corners at two random crossings of the lattice's lines, and their counts.
  [[nodiscard]] Workload wide_counts(std::size_t count, std::uint64_t seed) const;

 private:
  std::uint64_t rows_;
  std::uint64_t side_;
};

}  // namespace bench
