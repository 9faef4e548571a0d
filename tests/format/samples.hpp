#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "rangefold/rangefold.hpp"

/// The tables behind the stored samples. Released samples were made from exactly these rows and steps, so
/// nothing here may change: add a new sample instead.
namespace rangefold::testing {

/// A number below `limit` that depends on a row and a column alone, on any machine.
inline std::int64_t scatter(RowId id, std::uint64_t column, std::uint64_t limit) {
  std::uint64_t mixed = (static_cast<std::uint64_t>(id) * 16 + column) * 0x9E3779B97F4A7C15;
  mixed = (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9;
  return static_cast<std::int64_t>((mixed >> 20) % limit);
}

inline double quarters(RowId id, std::uint64_t column, std::uint64_t limit) {
  return static_cast<double>(scatter(id, column, limit)) / 4;
}

/// Too long and too varied to lie in its leaf.
inline std::string_view long_note() {
  static const std::string note = [] {
    std::string letters;
    for (RowId at = 0; at < 9000; ++at) letters += static_cast<char>('a' + scatter(at, 0, 26));
    return letters;
  }();
  return note;
}

/// A view that stays valid.
inline std::string_view lasting(const std::string& text) {
  static std::set<std::string> texts;
  return *texts.insert(text).first;
}

struct Sample {
  std::string name;
  Schema schema;
  Layout layout;
  RowId built_rows;
  std::function<std::vector<Cell>(RowId)> row;
  unsigned first_version = 1;

  /// A text id is a row's number in digits.
  bool erase(Transaction& transaction, RowId id) const {
    return schema.has_text_id() ? transaction.erase(std::to_string(id)) : transaction.erase(id);
  }

  /// After the build, a twelfth as many rows are inserted, every eleventh of the first 100 is deleted, and
  /// two more are inserted: that leaves newest rows, free pages and, in the largest sample, two runs.
  [[nodiscard]] RowId last_id() const { return built_rows + built_rows / 12 + 2; }
  [[nodiscard]] static bool is_deleted(RowId id) { return id <= 100 && id % 11 == 0; }

  [[nodiscard]] std::map<RowId, std::vector<Cell>> rows() const {
    std::map<RowId, std::vector<Cell>> all;
    for (RowId id = 1; id <= last_id(); ++id) {
      if (!is_deleted(id)) all[id] = row(id);
    }
    return all;
  }

  [[nodiscard]] Index make(const std::filesystem::path& path) const {
    Builder builder(path, schema, {.layout = layout, .resources = {.threads = 1}});
    for (RowId id = 1; id <= built_rows; ++id) builder.add(row(id));
    Index index = builder.finish();
    Transaction transaction =
        index.write({.threads = 1, .commit_merge_rows = 0, .merges_in_background = false});
    for (RowId id = built_rows + 1; id <= last_id() - 2; ++id) transaction.insert(row(id));
    for (RowId id = 11; is_deleted(id); id += 11) erase(transaction, id);
    transaction.commit();
    transaction = index.write({.commit_merge_rows = 0, .merges_in_background = false});
    for (const RowId id : {last_id() - 1, last_id()}) transaction.insert(row(id));
    transaction.commit();
    return index;
  }
};

/// Those of one format version. Each has its keys first, and then the value `w`.
inline std::vector<Sample> samples(unsigned version) {
  using Trees = std::vector<std::vector<std::string>>;
  const auto full_pages = [](RowId id) -> std::vector<Cell> {
    return {static_cast<double>(scatter(id, 0, 30000) - 10000) / 7, scatter(id, 1, 5000) - 2500,
            scatter(id, 2, 1000) - 300};
  };
  const auto every_type = [](RowId id) -> std::vector<Cell> {
    return {quarters(id, 0, 400) - 50,
            scatter(id, 1, 20) << 40,
            Time(std::chrono::seconds(scatter(id, 2, 2'000'000'000))),
            id % 7 == 0 ? Cell() : Cell((scatter(id, 3, 100) - 20) * (std::int64_t{1} << 56)),
            id % 5 == 0 ? Cell() : Cell(quarters(id, 4, 1000)),
            id,
            id == 40      ? long_note()
            : id % 2 == 0 ? std::string_view("Zürich")
                          : std::string_view(),
            id % 3 == 0 ? Cell() : Cell(id % 2 == 0)};
  };
  const auto boxes = [](RowId id) -> std::vector<Cell> {
    const double south = quarters(id, 2, 600) - 90;
    return {quarters(id, 0, 1440) - 180, quarters(id, 1, 1440) - 180, south, south + quarters(id, 3, 100),
            scatter(id, 4, 50)};
  };
  const auto four_keys = [](RowId id) -> std::vector<Cell> {
    return {quarters(id, 0, 90), quarters(id, 1, 900), quarters(id, 2, 9000), quarters(id, 3, 500),
            scatter(id, 4, 9)};
  };
  const auto real_table = [](RowId id) -> std::vector<Cell> {
    const std::string street =
        "A street whose name is longer than a link keeps, " + std::to_string(scatter(id, 0, 70));
    return {id % 6 == 0 ? Cell() : Cell(lasting(street)),
            id % 5 == 0 ? Cell() : Cell(id % 9 == 0 ? INT64_MAX : scatter(id, 1, 50)),
            id % 4 == 0 ? Cell() : Cell(quarters(id, 2, 90)), scatter(id, 3, 9), lasting(std::to_string(id))};
  };
  const auto rolled_up = [](RowId id) -> std::vector<Cell> {
    return {scatter(id, 0, 1'000'000), scatter(id, 1, 3), quarters(id, 2, 4), scatter(id, 3, 100) - 70,
            id % 5 == 0 ? Cell() : Cell(static_cast<double>(scatter(id, 4, 1000)) / 10)};
  };
  std::vector<Sample> all{
      {"full-pages",
       Schema().key<double>("x").key<std::int64_t>("y").value<std::int64_t>("w"),
       {},
       4800,
       full_pages},
      {"every-type",
       Schema()
           .key<double>("x")
           .key<std::int64_t>("y")
           .key<Time>("t")
           .value<std::int64_t>("w")
           .value<double>("f")
           .id("serial")
           .column({"note", Type::text, "Notiz", "kept"})
           .column<bool>("flag"),
       {.fanout = 2, .overlap = true, .node_size = 16},
       84,
       every_type},
      {"boxes",
       Schema()
           .interval<double>("lon", "west", "east")
           .wrap("lon")
           .interval<double>("lat", "south", "north")
           .value<std::int64_t>("w"),
       {.cluster = Cluster::trie,
        .trees = Trees{{"south"}, {"lat"}},
        .sums = std::vector<std::string>(),
        .node_size = 24},
       108,
       boxes},
      {"four-keys",
       Schema().key<double>("a").key<double>("b").key<double>("c").key<double>("d").value<std::int64_t>("w"),
       {.trees = Trees{{"d", "a", "c", "b"}}, .fanout = 2, .node_size = 12},
       120,
       four_keys},
      {"real-table",
       Schema()
           .key<std::string>("street")
           .key<std::int64_t>("n")
           .key<double>("x")
           .value<std::int64_t>("w")
           .id("code", Type::text)
           .keep_missing(),
       {.trees = Trees{{"street", "x"}}, .node_size = 24},
       96,
       real_table,
       2},
      {"rollups",
       Schema()
           .key<std::int64_t>("t")
           .key<std::int64_t>("a")
           .key<double>("b")
           .value<std::int64_t>("w")
           .value<double>("f"),
       {.node_size = 12},
       240,
       rolled_up,
       2}};
  std::erase_if(all, [&](const Sample& sample) { return sample.first_version > version; });
  return all;
}

}  // namespace rangefold::testing
