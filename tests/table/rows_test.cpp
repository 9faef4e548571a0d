#include <functional>

#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

TEST(Rows, ComeBackWithTheirTypesAndBlanks) {
  const Scratch folder(memory_folder());
  Schema schema;
  schema.column<bool>("flag").key<Time>("when").column<std::int64_t>("count").column<double>("share");
  schema.key<double>("x").value<double>("x").column<Time>("seen").column({"note", Type::text, "Note", "u"});
  const Time noon(std::chrono::hours(12));
  const std::string long_note(3 << 20, 'n');
  const std::vector<std::vector<Cell>> rows{
      {true, noon, std::int64_t{-5}, HUGE_VAL, 1.5, noon, std::string_view("a\0b", 3)},
      {{}, -noon.time_since_epoch() + Time(), {}, {}, -2.0, {}, {}},
      {false, noon, std::int64_t{0}, 0.25, 0.0, Time(), std::string_view("")},
      {false, noon, {}, {}, 0.0, {}, std::string_view(long_note)}};
  Builder builder(folder / "t.rf", schema);
  for (const auto& row : rows) builder.add(row);
  Transaction transaction = builder.finish().write();
  for (std::size_t row = 0; row < 3; ++row) transaction.insert(rows[row]);
  transaction.commit();

  const Snapshot now = Index::open(folder / "t.rf").read();
  now.check();
  EXPECT_TRUE(now.schema() == schema);
  std::size_t seen = 0;
  for (const RowView row : now.query(now.box())) {
    for (std::size_t column = 0; column < row.size(); ++column)
      EXPECT_TRUE(row[column] == rows[(row.id() - 1) % 4][column]);
    ++seen;
  }
  EXPECT_EQ(seen, 7U);
}

TEST(Rows, AreRefusedRatherThanRounded) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("n").value<double>("f"));
  const std::vector<std::vector<Cell>> refused{{0.5, 1.0},
                                               {0x1p63, 1.0},
                                               {{}, 1.0},
                                               {1.0, HUGE_VAL},
                                               {1.0},
                                               {1.0, (std::int64_t{1} << 53) + 1},
                                               {std::string_view("1"), 1.0}};
  for (const auto& row : refused) EXPECT_EQ(failure_of([&] { builder.add(row); }), ErrorCode::bad_input);
  EXPECT_EQ(builder.add({2.0, std::int64_t{3}}), 1);

  const std::array<std::int64_t, 3> keys{4, 5, 6};
  const std::array<double, 3> values{std::nan(""), 7, 8};
  const std::array<std::uint8_t, 3> blank{0, 1, 0};
  EXPECT_EQ(failure_of([&] { builder.add_columns({{{keys}, {std::span<const double>(values).first(2)}}}); }),
            ErrorCode::bad_input);
  builder.add_columns({{{keys}, {values, blank}}});
  const Snapshot now = builder.finish().read();
  now.check();
  EXPECT_EQ(now.size(), 4U);
  EXPECT_EQ(now.summary(now.box(), "f").mean, 5.5);
}

TEST(Schemas, AndLayoutsThatCannotBeAreRefused) {
  const Scratch folder(memory_folder());
  const auto build = [&](const Schema& schema, const Layout& layout = {}) {
    Builder(folder / "t.rf", schema, {layout});
  };
  const std::vector<std::function<void()>> mistakes{
      [&] { build(Schema().value<double>("v")); },
      [&] { Schema().key<double>("x").key<double>("x"); },
      [&] { Schema().key<double>("x").value<std::int64_t>("x"); },
      [&] { Schema().key<bool>("x"); },
      [&] { Schema().key<Time>("t").wrap("t"); },
      [&] { plain_schema(max_keys + 1); },
      [&] { build(Schema().key<double>("x").column<double>("_id")); },
      [&] { build(plain_schema(2), {.trees = {{{"k0", "w"}}}}); },
      [&] { build(plain_schema(2), {.sums = {{"k0"}}}); },
      [&] { build(plain_schema(3), {.fanout = 17, .overlap = true}); }};
  for (const auto& mistake : mistakes) EXPECT_EQ(failure_of(mistake), ErrorCode::invalid_argument);
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace rangefold::testing
