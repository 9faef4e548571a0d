#include <algorithm>
#include <array>

#include "data/random.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

using Counts = std::vector<std::uint64_t>;

// A little wider than the world, so that every edge is a double and no contender's rounding is in doubt.
constexpr double cell_degrees = 0.375;
constexpr std::array<std::size_t, 2> bins = {1000, 500};
constexpr std::array<double, 2> reach = {bins[0] * cell_degrees / 2, bins[1] * cell_degrees / 2};

template <class BinOf>
Counts bin_rows(const Table& table, const BinOf& bin_of) {
  Counts counts(bins[0] * bins[1]);
  const std::span<const double> longitudes = table.low(0);
  const std::span<const double> latitudes = table.low(1);
  for (std::size_t row = 0; row < longitudes.size(); ++row) {
    ++counts[bin_of(0, longitudes[row]) * bins[1] + bin_of(1, latitudes[row])];
  }
  return counts;
}

Counts bin_by_multiplying(const Table& table) {
  return bin_rows(table, [](std::size_t axis, double key) {
    return static_cast<int>((key + reach[axis]) * (1 / cell_degrees));
  });
}

Counts bin_by_searching_edges(const Table& table) {
  std::array<Numbers, 2> upper_edges;
  for (std::size_t axis = 0; axis < bins.size(); ++axis) {
    for (std::size_t edge = 1; edge < bins[axis]; ++edge) {
      upper_edges[axis].push_back(static_cast<double>(edge) * cell_degrees - reach[axis]);
    }
  }
  return bin_rows(table, [&](std::size_t axis, double key) {
    return std::ranges::upper_bound(upper_edges[axis], key) - upper_edges[axis].begin();
  });
}

/// One number for a whole grid, which changes if a row moves to another cell.
double digest_of(const Counts& counts) {
  Random weights(1);
  std::uint64_t digest = 0;
  for (const std::uint64_t count : counts) digest += count * (1 + weights.below(1 << 24));
  return static_cast<double>(digest);
}

template <class Bin>
Contender binning(std::string_view name, const Bin& bin) {
  return {std::string(name), [bin](std::span<double> answers) {
            Counts counts;
            const Elapsed elapsed = time_of([&] { counts = bin(); });
            answers[0] = digest_of(counts);
            return elapsed;
          }};
}

}  // namespace

void shoreline_grid(Workbench& bench) {
  Dataset& dataset = bench.shorelines();
  const Workload workload{.windows = {{{-reach[0], reach[0]}, {-reach[1], reach[1]}}},
                          .answers = {digest_of(bin_by_searching_edges(dataset.table()))}};
  const rangefold::Snapshot snapshot = rangefold::Index::open(dataset.index()).read();
  const rangefold::Box world = box_of(snapshot, workload.windows[0]);
  const std::vector<rangefold::Bins> axes = {{key_name(0), bins[0]}, {key_name(1), bins[1]}};

  compare("A 1,000 × 500 grid over the shorelines", workload,
          {binning(ours, [&] { return snapshot.grid(world, axes).counts; }),
           binning("a scan that bins", [&] { return bin_by_multiplying(dataset.table()); })});
}

}  // namespace bench
