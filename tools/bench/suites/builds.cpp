#include <fmt/os.h>

#include <functional>
#include <rangefold/import.hpp>

#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "peers/spatialindex_rtree.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"
#include "system/process.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

constexpr int build_rounds = 3;

struct Way {
  std::string name;
  std::function<void(const fs::path&)> build;
  Numbers seconds = {};
  double bytes_a_row = 0;
};

/// Floats are in the shortest form that reads back the same, which for random ones is about 17 digits.
void write_csv(const fs::path& file, const Table& table) {
  fmt::ostream output = fmt::output_file(file.string());
  output.print("{},{}\n", key_name(0), key_name(1));
  for (std::size_t row = 0; row < table.size(); ++row) {
    output.print("{},{}\n", table.low(0)[row], table.low(1)[row]);
  }
}

/// As pyarrow saves it by default.
void write_parquet(const fs::path& file, const fs::path& csv) {
  const fs::path python = fs::path(RANGEFOLD_PYARROW) / "../../../../bin/python";
  const char* const script =
      "import sys, pyarrow.csv as c, pyarrow.parquet as p; p.write_table(c.read_csv(sys.argv[1]), "
      "sys.argv[2])";
  call_sampling_memory({python.lexically_normal(), "-c", script, csv, file});
  sync_files(file);
}

}  // namespace

void builds(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const Table& table = dataset.table();
  const auto bytes_a_row = [&](const fs::path& path) {
    return static_cast<double>(disk_bytes(path)) / static_cast<double>(table.size());
  };
  const auto build_once = [&](Way& way) {
    fs::path path = bench.folder().fresh("built");
    way.seconds.push_back(time_of([&] { way.build(path); }).wall);
    way.bytes_a_row = bytes_a_row(path);
    return path;
  };
  const fs::path csv = bench.folder().fresh("rows.csv");
  write_csv(csv, table);
  sync_files(csv);
  const fs::path parquet = bench.folder().fresh("rows.parquet");
  write_parquet(parquet, csv);

  Way one_thread{"rangefold, one thread",
                 [&](const fs::path& path) { build_index(path, table, {.resources = {.threads = 1}}); }};
  Way all_cores{"rangefold, all cores", [&](const fs::path& path) { build_index(path, table); }};
  const auto from_file = [](const fs::path& file) {
    return [file](const fs::path& path) {
      rangefold::build_from_files(path, {file}, {.keys = {key_name(0), key_name(1)}});
    };
  };
  Way from_csv{"rangefold from CSV, all cores", from_file(csv)};
  Way from_parquet{"rangefold from Parquet, all cores", from_file(parquet)};
  Way spatialindex{"libspatialindex", [&](const fs::path& path) { SpatialindexRtree::create(path, table); }};

  const Workload checks = dataset.wide().first(2'000);
  for (int round = 0; round < build_rounds; ++round) {
    for (Way* way : {&one_thread, &all_cores, &from_csv, &from_parquet})
      verify_counts(build_once(*way), checks);
    if (round == 0) {
      SpatialindexRtree tree(build_once(spatialindex));
      const Workload few = checks.first(3);
      verify(few, for_each_window(spatialindex.name, few,
                                  [&](const Window& window) { return tree.count(window); }));
    }
  }
  fs::remove(csv);
  fs::remove(parquet);

  std::vector<Line> lines;
  for (const Way* way : {&one_thread, &all_cores, &from_csv, &from_parquet, &spatialindex}) {
    lines.push_back(
        {{"Build", way->name},
         {"Time", show_seconds(median(way->seconds))},
         {"libspatialindex over it", show_ratio(median(spatialindex.seconds) / median(way->seconds))},
         {"Rounds", show_count(way->seconds.size())},
         {"Bytes a row", show_number(way->bytes_a_row)}});
  }
  print_paragraph(
      "Two keys and an id. rangefold has its default budget of 1 GiB and syncs its files. libspatialindex "
      "bulk loads on one thread, sorts in as much memory as it needs, and does not sync.");
  print_lines(lines);
  print_paragraph(fmt::format("{} has {} bytes a row.", name_of(Peer::sqlite),
                              show_number(bytes_a_row(dataset.sqlite_file()))));
}

}  // namespace bench
