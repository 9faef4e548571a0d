#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "data/table.hpp"

namespace bench {

/// Row i passes if [lows[i], highs[i]] meets `range`. For points the two columns are the same.
struct Filter {
  const double* lows;
  const double* highs;
  Range range;
};

/// SIMD scans, on the same Highway target as the library.
std::uint64_t scan_count(std::span<const Filter> filters, std::size_t rows);
double scan_sum(std::span<const Filter> filters, std::span<const double> values);

Filter filter_on(const Table& table, std::size_t dimension, Range range);
std::vector<Filter> filters_on(const Table& table, const Window& window);

}  // namespace bench
