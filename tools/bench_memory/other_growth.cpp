#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string_view>
#include <tuple>
#include <vector>

#include "rangefold/memory.hpp"
#include "tools/bench_memory/counted.hpp"
#include "tools/bench_memory/sections.hpp"

namespace rangefold::bench_memory {
namespace {

/// The steps of whatever is being counted.
std::size_t steps = 0;

struct CountedKey {
  std::size_t value;
  bool operator<(const CountedKey& other) const {
    ++steps;
    return value < other.value;
  }
};

using CountedPoint = std::tuple<CountedKey, CountedKey>;
constexpr std::size_t probes = 500;

/// Each coordinate is a permutation of 0 to `count` - 1.
std::vector<CountedPoint> scattered(std::size_t count) {
  std::vector<CountedPoint> points;
  const std::vector<std::size_t> keys = counted::keys_of(counted::Workload::random, count);
  points.reserve(count);
  for (const std::size_t key : keys) points.emplace_back(CountedKey{key}, CountedKey{keys[key]});
  return points;
}

std::size_t count_at_most(const std::vector<CountedPoint>& points, const CountedPoint& corner) {
  return std::ranges::count_if(points, [&](const CountedPoint& point) {
    return std::get<0>(point).value <= std::get<0>(corner).value &&
           std::get<1>(point).value <= std::get<1>(corner).value;
  });
}

void expect_right(bool is_right) {
  if (!is_right) throw std::runtime_error("an answer is wrong");
}

double steps_for_each_of(std::size_t count) {
  return static_cast<double>(steps) / static_cast<double>(count);
}

double unbalanced_updates(std::size_t count) {
  return counted::measure<Balance::none>(counted::Workload::random, count).mean_updates;
}

double build_comparisons(std::size_t count) {
  const std::vector<CountedPoint> points = scattered(count);
  steps = 0;
  const RangeTree<CountedPoint, NoValue, Balance::worst_case> tree(points);
  expect_right(tree.size() == count);
  return steps_for_each_of(count);
}

struct FrozenSize {
  using Record = std::size_t;
  using Question = bool;
  using Answer = std::size_t;
  explicit FrozenSize(std::span<const Record> records) : size(records.size()) { steps += size; }
  [[nodiscard]] Answer ask(Question /*question*/) const { return size; }
  static Answer combine(Answer first, Answer second) { return first + second; }
  std::size_t size;
};

double logarithmic_rebuilds(std::size_t count) {
  Logarithmic<FrozenSize> sizes;
  steps = 0;
  for (std::size_t record = 0; record < count; ++record) sizes.insert(record);
  expect_right(sizes.ask({}) == count);
  return steps_for_each_of(count);
}

double ecdf_comparisons(std::size_t count) {
  const std::vector<CountedPoint> points = scattered(count);
  const Ecdf<CountedKey, CountedKey> ecdf(points);
  steps = 0;
  for (const CountedPoint& probe : std::span(points).first(probes)) {
    expect_right(ecdf.count_at_most(probe) == count_at_most(points, probe));
  }
  return steps_for_each_of(probes);
}

/// The points lie on a falling line, so that each is maximal and needs both conditions to show it.
double maxima_comparisons(std::size_t count) {
  std::vector<CountedPoint> points = scattered(count);
  for (auto& [x, y] : points) y.value = count - x.value;
  const Maxima<CountedKey, CountedKey> maxima(points);
  steps = 0;
  for (const CountedPoint& probe : std::span(points).first(probes)) expect_right(maxima.is_maximal(probe));
  return steps_for_each_of(probes);
}

void print_other_row(std::string_view subject, std::string_view unit, double (*measure)(std::size_t)) {
  fmt::print("| {} | {} | {} |\n", subject, unit,
             growth_cell(measure(counted::few_records), measure(counted::many_records), 1));
}

}  // namespace

void print_other_growth() {
  fmt::print("| Subject | Counted | Growth |\n|---|---|---|\n");
  print_other_row("`none`, random keys", "Inner updates per update", unbalanced_updates);
  print_other_row("BUILD, 2 keys", "Key comparisons per point", build_comparisons);
  print_other_row("`Logarithmic`", "Records built per insertion", logarithmic_rebuilds);
  print_other_row("`Ecdf`, 2 keys", "Key comparisons per query", ecdf_comparisons);
  print_other_row("`Maxima`, 2 keys", "Key comparisons per query", maxima_comparisons);
  fmt::print("\n");
}

}  // namespace rangefold::bench_memory
