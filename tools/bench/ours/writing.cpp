#include "ours/writing.hpp"

#include "data/lattice.hpp"
#include "system/process.hpp"

namespace bench {
namespace {

constexpr std::size_t lattice_chunk_rows = 8192;

rangefold::Schema schema_of(const Table& table) {
  rangefold::Schema schema;
  for (std::size_t dimension = 0; dimension < table.dimensions(); ++dimension) {
    const std::string name = key_name(dimension);
    if (table.has_rectangles()) {
      schema.interval<double>(name, name + "_low", name + "_high");
    } else {
      schema.key<double>(name);
    }
  }
  if (!table.values.empty()) schema.value<double>(value_name);
  return schema;
}

}  // namespace

std::string key_name(std::size_t dimension) {
  return 'k' + std::to_string(dimension + 1);
}

std::vector<rangefold::ColumnData> columns_of(const Table& table) {
  std::vector<rangefold::ColumnData> columns;
  for (std::size_t dimension = 0; dimension < table.dimensions(); ++dimension) {
    columns.push_back({std::span(table.low(dimension))});
    if (table.has_rectangles()) columns.push_back({std::span(table.high(dimension))});
  }
  if (!table.values.empty()) columns.push_back({std::span(table.values)});
  return columns;
}

void build_index(const std::filesystem::path& path, const Table& table,
                 const rangefold::BuildOptions& options) {
  rangefold::Builder builder(path, schema_of(table), options);
  builder.add_columns(columns_of(table));
  builder.finish();
}

LatticeBuild::Cost LatticeBuild::build_in_child() const {
  Cost cost;
  cost.elapsed = time_of([&] {
    cost.peak_private_bytes = call_sampling_memory(
        {"/proc/self/exe", child_option, path, std::to_string(rows), std::to_string(budget_bytes)});
  });
  return cost;
}

void LatticeBuild::build_here() const {
  limit_private_memory(limit_bytes());
  const Lattice lattice(rows);
  rangefold::Builder builder(path, schema_of(lattice.points(0, 0)),
                             {.resources = {.memory_bytes = budget_bytes}});
  for (std::uint64_t first = 0; first < rows; first += lattice_chunk_rows) {
    builder.add_columns(columns_of(lattice.points(first, lattice_chunk_rows)));
  }
  builder.finish();
}

}  // namespace bench
