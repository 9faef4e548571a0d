#include <cmath>

#include "rangefold/rangefold.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/scratch.hpp"

namespace {

using namespace rangefold;

/// Keys of every kind, of which some are missing.
Snapshot small_table(const std::filesystem::path& path) {
  Schema schema = Schema().key<std::int64_t>("n").key<double>("x").key<double>("x y").key<Time>("t");
  schema.key<std::string>("s")
      .interval<double>("lon", "w", "e")
      .wrap("lon")
      .wrap("x y", {0, 9})
      .keep_missing();
  Builder builder(path, schema, {{.trees = {{{"s", "n"}, {"x y", "x"}}}, .node_size = 4}, {.threads = 1}});
  for (std::int64_t row = 0; row < 60; ++row) {
    const std::string text(row % 4, static_cast<char>('a' + row % 5));
    std::vector<Cell> cells{row == 9 ? INT64_MAX : row % 11,
                            row % 13,
                            row % 10,
                            Time(std::chrono::days(row)),
                            text,
                            row * 5 - 150,
                            170 - row * 3};
    if (row % 3 == 1) cells[row % cells.size()] = {};
    builder.add(cells);
  }
  return builder.finish().read();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using testing::require;
  static const testing::Scratch folder(testing::memory_folder());
  static const Snapshot table = small_table(folder / "t.rf");
  static const Info info = table.info();
  // What follows a semicolon is a key to group by.
  const std::string_view text = testing::as_text(data, size);
  const std::size_t end = text.find(';');
  Box box = table.box().zone(size % 2 == 0 ? Zone() : Zone::named("Europe/Berlin"));
  try {
    box.where_all(text.substr(0, end));
    const std::uint64_t count = table.count(box, {Plan::rows});
    require(table.count(box, {Plan::tree}) == count, "the plans agree");
    const Placement placement = place({&box, 1}, {&info.bounds, 1})[0];
    require(placement == Placement::crossing || count == (placement == Placement::inside ? info.rows : 0),
            "a placement is true");
    for (const std::string& hint : table.hints(box)) require(printable(hint) == hint, "a hint is printable");
    std::uint64_t grouped = 0;
    for (const RowView group : table.group(box, {std::string(end == text.npos ? "s" : text.substr(end + 1))}))
      grouped += group.get<std::int64_t>("count");
    require(grouped == count, "each matching row is in one group");
  } catch (const Error& error) {
    require(error.code() == ErrorCode::invalid_argument, "a bad condition or step is bad usage");
    require(printable(error.what()) == error.what(), "a message is printable");
  }
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    require(!std::isnan(condition.low.nearest()) && !std::isnan(condition.high.nearest()), "no bound is NaN");
    const bool is_on_circle = condition.on_interval || condition.index == table.schema().key_index("x y");
    require(is_on_circle || condition.low <= condition.high, "only a circle's range may be reversed");
  }
  return 0;
}
