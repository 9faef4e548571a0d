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
Windows queries_for(const Table& table, double longest_side) {
  const Table queries = large_rectangles(table.dimensions(), 4 * query_count, longest_side, table.size());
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

Cells measure_trie(Workbench& bench, std::size_t dimensions, const Numbers& sizes) {
  const double longest_side = longest_side_in(dimensions);
  const auto table_of = [&](double rows) {
    return large_rectangles(dimensions, static_cast<std::size_t>(rows), longest_side);
  };
  const Windows windows = queries_for(table_of(sizes.back()), longest_side);
  const rangefold::Layout layout{.cluster = rangefold::Cluster::trie,
                                 .trees = std::vector<std::vector<std::string>>(),
                                 .node_size = tiny_node_size};
  Numbers pages;
  Numbers seconds;
  double matching_share = 0;
  for (const double rows : sizes) {
    const Table table = table_of(rows);
    const std::filesystem::path index = bench.folder().fresh("trie.rf");
    build_index(index, table, {.layout = layout});
    const BlockScan oracle(table);
    const Workload counts = with_fair_prefixes(oracle.counts(windows));
    const Workload listings = oracle.id_sums(counts.windows);
    const Reader reader(index, counts);
    verify(counts, reader.count());
    pages.push_back(reader.pages_a_count());
    const Contender list = bounded_by_time(reader.list());
    seconds.push_back(race(listings, {list}, {.round_seconds = 0.1, .cpu_time = true}).all[0].seconds);
    matching_share = mean(counts.answers) / rows;
  }

  Cells cells = {std::to_string(dimensions), fmt::format("{:.1f}%", matching_share * 100)};
  for (const double count : pages) cells.push_back(show_number(count));
  cells.push_back(fmt::format("{:.2f}", fitted_exponent(sizes, pages)));
  cells.push_back(show_seconds(seconds.back()));
  cells.push_back(fmt::format("{:.2f}", fitted_exponent(sizes, seconds)));
  return cells;
}

}  // namespace

void trie_rectangles(Workbench& bench) {
  const auto largest =
      static_cast<double>(std::clamp<std::size_t>(bench.settings().rows / 100, 10'000, 100'000));
  const Numbers sizes = {std::floor(largest / 1000), std::floor(largest / 100), std::floor(largest / 10),
                         largest};
  Cells headings = {"Dimensions", "Matches"};
  for (const double rows : sizes) headings.push_back(fmt::format("Nodes, n = {}", show_count(rows)));
  headings.insert(headings.end(), {"Exponent", "Listing, n = " + show_count(largest), "Exponent"});

  std::vector<Cells> rows;
  for (std::size_t dimensions = 2; dimensions <= 10; ++dimensions) {
    rows.push_back(measure_trie(bench, dimensions, sizes));
  }
  print_paragraph(fmt::format(
      "Nodes of at most {} entries. Nodes are those that a count visits; a listing's time is CPU time.",
      tiny_node_size));
  print_table(headings, rows);
}

}  // namespace bench
