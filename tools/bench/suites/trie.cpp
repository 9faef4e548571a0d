/// The experiment in Bu and Nickerson's "Multidimensional Orthogonal Range Search Using Tries", repeated.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

constexpr std::size_t query_count = 100;
/// The paper reports on the queries that match at most this share of the rows.
constexpr double max_matching_share = 0.1;
/// The smallest that a layout allows. The paper's trie is binary, with a rectangle a leaf.
constexpr unsigned tiny_node_size = 4;

/// Two sides of up to s meet with probability s - 7 s^2 / 24. This s makes a query match about half of
/// max_matching_share, in any number of dimensions.
double longest_side_in(std::size_t dimensions) {
  const double probability = std::pow(max_matching_share / 2, 1.0 / static_cast<double>(dimensions));
  return std::min(1.0, (1 - std::sqrt(1 - probability * 7 / 6)) * 12 / 7);
}

/// Further rectangles from the table's own distribution.
Windows queries_for(const Table& table, double longest_side, std::uint64_t seed) {
  constexpr std::size_t drawn = 4 * query_count;
  const Table queries =
      large_rectangles(table.dimensions(), drawn, longest_side, table.size() + seed * drawn);
  Windows candidates(queries.size());
  for (std::size_t row = 0; row < queries.size(); ++row) {
    for (std::size_t dimension = 0; dimension < queries.dimensions(); ++dimension) {
      candidates[row].push_back({queries.low(dimension)[row], queries.high(dimension)[row]});
    }
  }
  const Numbers counts = BlockScan(table).counts(candidates).answers;
  Windows windows;
  for (std::size_t row = 0; row < counts.size() && windows.size() < query_count; ++row) {
    if (counts[row] <= max_matching_share * static_cast<double>(table.size()))
      windows.push_back(candidates[row]);
  }
  return windows;
}

Line measure_trie(Workbench& bench, std::size_t dimensions, const Numbers& sizes) {
  const double longest_side = longest_side_in(dimensions);
  const auto table_of = [&](double rows) {
    return large_rectangles(dimensions, static_cast<std::size_t>(rows), longest_side);
  };
  const Windows windows = queries_for(table_of(sizes.back()), longest_side, bench.settings().seed);
  const rangefold::Layout layout{.cluster = rangefold::Cluster::trie,
                                 .trees = std::vector<std::vector<std::string>>(),
                                 .node_size = tiny_node_size};
  Numbers pages;
  double matching_share = 0;
  for (const double rows : sizes) {
    const Table table = table_of(rows);
    const std::filesystem::path index = bench.folder().fresh("trie.rf");
    build_index(index, table, {.layout = layout});
    const Workload counts = BlockScan(table).counts(windows);
    const Reader reader(index, counts);
    verify(counts, reader.count());
    pages.push_back(reader.pages_a_count());
    matching_share = mean(counts.answers) / rows;
  }
  return {{"Dimensions", std::to_string(dimensions)},
          {"Matches", fmt::format("{:.1f}%", matching_share * 100)},
          {"Nodes visited", show_number(pages.back())},
          {"Exponent", fmt::format("{:.2f}", fitted_exponent(sizes, pages))}};
}

}  // namespace

void trie_rectangles(Workbench& bench) {
  const auto largest =
      static_cast<double>(std::clamp<std::size_t>(bench.settings().rows / 100, 10'000, 100'000));
  const Numbers sizes = {std::floor(largest / 1000), std::floor(largest / 100), std::floor(largest / 10),
                         largest};
  std::vector<Line> lines;
  for (const std::size_t dimensions : {2, 3, 5, 10}) lines.push_back(measure_trie(bench, dimensions, sizes));
  print_paragraph(
      fmt::format("Counts among {} rectangles, in nodes of at most {} entries. The exponent is from {} on.",
                  show_count(largest), tiny_node_size, show_count(sizes.front())));
  print_lines(lines);
}

}  // namespace bench
