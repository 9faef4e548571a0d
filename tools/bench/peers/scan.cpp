#include "peers/scan.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "peers/scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bench::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::ScalableTag<double>;
using Single = hn::CappedTag<double, 1>;

template <class Tag, class Filters>
HWY_INLINE auto passing(Tag tag, Filters filters, std::size_t row) {
  auto mask = hn::Eq(hn::Zero(tag), hn::Zero(tag));
  for (const Filter& filter : filters) {
    mask = hn::And(mask, hn::Le(hn::LoadU(tag, filter.lows + row), hn::Set(tag, filter.range.high)));
    mask = hn::And(mask, hn::Ge(hn::LoadU(tag, filter.highs + row), hn::Set(tag, filter.range.low)));
  }
  return mask;
}

template <class Filters>
std::uint64_t count_passing(Filters filters, std::size_t rows) {
  std::uint64_t count = 0;
  std::size_t row = 0;
  for (; row + hn::Lanes(Wide()) <= rows; row += hn::Lanes(Wide())) {
    count += hn::CountTrue(Wide(), passing(Wide(), filters, row));
  }
  for (; row < rows; ++row) count += hn::CountTrue(Single(), passing(Single(), filters, row));
  return count;
}

template <class Filters>
double sum_passing(Filters filters, std::span<const double> values) {
  auto sums = hn::Zero(Wide());
  std::size_t row = 0;
  for (; row + hn::Lanes(Wide()) <= values.size(); row += hn::Lanes(Wide())) {
    sums = hn::Add(sums, hn::IfThenElseZero(passing(Wide(), filters, row), hn::LoadU(Wide(), &values[row])));
  }
  double sum = hn::GetLane(hn::SumOfLanes(Wide(), sums));
  for (; row < values.size(); ++row) {
    sum += hn::GetLane(hn::IfThenElseZero(passing(Single(), filters, row), hn::Set(Single(), values[row])));
  }
  return sum;
}

// With a fixed number of filters, their bounds stay in registers.

std::uint64_t count_kernel(std::span<const Filter> filters, std::size_t rows) {
  if (filters.size() == 1) return count_passing(filters.first<1>(), rows);
  if (filters.size() == 2) return count_passing(filters.first<2>(), rows);
  if (filters.size() == 3) return count_passing(filters.first<3>(), rows);
  return count_passing(filters, rows);
}

double sum_kernel(std::span<const Filter> filters, std::span<const double> values) {
  if (filters.size() == 1) return sum_passing(filters.first<1>(), values);
  if (filters.size() == 2) return sum_passing(filters.first<2>(), values);
  return sum_passing(filters, values);
}

}  // namespace
}  // namespace bench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bench {

HWY_EXPORT(count_kernel);
HWY_EXPORT(sum_kernel);

std::uint64_t scan_count(std::span<const Filter> filters, std::size_t rows) {
  return HWY_DYNAMIC_DISPATCH(count_kernel)(filters, rows);
}

double scan_sum(std::span<const Filter> filters, std::span<const double> values) {
  return HWY_DYNAMIC_DISPATCH(sum_kernel)(filters, values);
}

Filter filter_on(const Table& table, std::size_t dimension, Range range) {
  return {table.low(dimension).data(), table.high(dimension).data(), range};
}

std::vector<Filter> filters_on(const Table& table, const Window& window) {
  std::vector<Filter> filters;
  filters.reserve(window.size());
  for (const Range& range : window) filters.push_back(filter_on(table, filters.size(), range));
  return filters;
}

}  // namespace bench
#endif
