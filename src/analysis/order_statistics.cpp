#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "analysis/own_keys.hpp"
#include "index/extents.hpp"

namespace rangefold {

namespace {

/// The ceiling of `share * rows`, and at least 1. The double 0.07 is a little more than 7/100, yet of 100
/// rows it means the 7th, so the product is first lessened by as much as rounding can have added.
RowCount rank_at(double share, RowCount rows) {
  constexpr int digits = std::numeric_limits<double>::digits;
  if (share < 0x1p-64) return 1;
  int exponent = 0;
  Int128 product = static_cast<Int128>(std::ldexp(std::frexp(share, &exponent), digits)) * rows;
  product -= product >> digits;
  return static_cast<RowCount>((product - 1) >> (digits - exponent)) + 1;
}

}  // namespace

Cell Snapshot::quantile(const Box& box, std::string_view key, double share,
                        const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) -> Cell {
    if (!(share >= 0 && share <= 1)) {
      throw Error(ErrorCode::invalid_argument, fmt::format("a quantile is from 0 to 1, not {}", share));
    }
    const unsigned index = number_key(schema(), key, "quantile");
    const Region region = forest.region(box, 1U << index);
    const RowCount rows = planner.count(region);
    if (rows == 0) return {};
    const RowCount rank = rank_at(share, rows);
    return cell_of(key_at_rank(forest, planner, region, index, rank), forest.table().key_type(index));
  });
}

std::optional<double> Snapshot::ecdf(const Box& box, const std::vector<Coordinate>& point,
                                     const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) -> std::optional<double> {
    std::uint32_t needed = 0;
    for (const Coordinate& coordinate : point) needed |= 1U << number_key(schema(), coordinate.key, "ecdf");
    const Region all = forest.region(box, needed);
    Region below = all;
    bool has_words = true;
    for (const Coordinate& coordinate : point) {
      const unsigned key = schema().key_index(coordinate.key);
      require_bound_fits(coordinate.key, forest.table().key_type(key), coordinate.at);
      const CutRange range{.high = cut_at(coordinate.at.exact(), forest.table().key_type(key))};
      has_words &= range.has_words();
      below = below.narrowed(key, 0, range.last_word());
    }
    const RowCount rows = planner.count(all);
    if (rows == 0) return std::nullopt;
    return has_words ? static_cast<double>(planner.count(below)) / static_cast<double>(rows) : 0.0;
  });
}

}  // namespace rangefold
