#include <cfloat>

#include "tests/support/effort.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/shop_table.hpp"

namespace rangefold::testing {
namespace {

class Groups : public ::testing::Test {
 protected:
  Snapshot table_of(const Schema& schema, const std::vector<std::vector<Cell>>& rows) {
    Builder builder(folder_ / "t.rf", schema, {.layout = {.node_size = 8}, .force = true});
    for (const std::vector<Cell>& row : rows) builder.add(row);
    const Snapshot now = builder.finish().read();
    now.check();
    return now;
  }

  /// A line for each row, with times on the zone's clock.
  static std::vector<std::string> lines_of(Rows rows, const Zone& zone = {}) {
    std::vector<std::string> lines;
    for (const RowView row : rows) {
      std::string& line = lines.emplace_back();
      for (std::size_t column = 0; column < row.size(); ++column) {
        const Cell cell = row[column];
        line += column == 0 ? "" : " ";
        std::holds_alternative<Time>(cell) ? append_time(line, std::get<Time>(cell), zone)
                                           : append_cell(line, cell);
      }
    }
    return lines;
  }

  /// The bins of a row every ten minutes, over the times that a condition names.
  std::vector<std::string> bins_of(const char* zone_name, const std::string& step, const char* first_day,
                                   const char* times) {
    const Time start(
        std::chrono::microseconds(static_cast<std::int64_t>(parse_bound(first_day, Type::time).number())));
    std::vector<std::vector<Cell>> rows;
    for (int row = -6 * 24; row < 6 * 24 * 3; ++row) rows.push_back({start + std::chrono::minutes(10 * row)});
    const Snapshot now = table_of(Schema().key<Time>("t"), rows);
    const Zone zone = Zone::named(zone_name);
    return lines_of(now.group(now.box().zone(zone).where(times), {"t:" + step}), zone);
  }

  Scratch folder_{memory_folder()};
};

using Lines = std::vector<std::string>;

TEST_F(Groups, FollowTheClockOfAZoneWhenItJumps) {
  EXPECT_EQ(bins_of("Europe/Berlin", "hour", "2024-10-27", "t=2024-10-27T01:00..2024-10-27T03:59"),
            (Lines{"2024-10-27T01:00:00+02:00 6", "2024-10-27T02:00:00+02:00 6",
                   "2024-10-27T02:00:00+01:00 6", "2024-10-27T03:00:00+01:00 6"}));
  EXPECT_EQ(bins_of("Europe/Berlin", "12hour", "2024-10-27", "t=2024-10-27"),
            (Lines{"2024-10-27T00:00:00+02:00 78", "2024-10-27T12:00:00+01:00 72"}));
  EXPECT_EQ(
      bins_of("Europe/Berlin", "2hour", "2024-03-31", "t=2024-03-31..2024-03-31T05:59"),
      (Lines{"2024-03-31T00:00:00+01:00 12", "2024-03-31T03:00:00+02:00 6", "2024-03-31T04:00:00+02:00 12"}));
  // A day with no midnight, a day with two, and a jump of half an hour.
  EXPECT_EQ(bins_of("America/Sao_Paulo", "day", "2018-11-04", "t=2018-11-03..2018-11-04"),
            (Lines{"2018-11-03T00:00:00-03:00 144", "2018-11-04T01:00:00-02:00 138"}));
  EXPECT_EQ(bins_of("America/Havana", "day", "2024-11-03", "t=2024-11-03"),
            Lines{"2024-11-03T00:00:00-04:00 150"});
  EXPECT_EQ(bins_of("Australia/Lord_Howe", "hour", "2024-04-07", "t=2024-04-07T01:00..2024-04-07T02:59"),
            (Lines{"2024-04-07T01:00:00+11:00 9", "2024-04-07T02:00:00+10:30 6"}));
  EXPECT_EQ(bins_of("Asia/Kathmandu", "quarter", "2024-03-31", "t=2024-03-31..2024-04-01"),
            (Lines{"2024-01-01T00:00:00+05:45 144", "2024-04-01T00:00:00+05:45 144"}));
  EXPECT_EQ(bins_of("UTC", "week", "1969-12-28", "t=1969-12-28..1969-12-29"),
            (Lines{"1969-12-22T00:00:00Z 144", "1969-12-29T00:00:00Z 144"}));
}

TEST_F(Groups, HoldTheFirstAndTheLastTime) {
  const Snapshot now =
      table_of(Schema().key<Time>("t").keep_missing(), {{Time::min()}, {Time::max()}, {Cell()}});
  for (const char* zone : {"UTC", "Asia/Tokyo", "America/Denver"}) {
    for (const char* by : {"t", "t:15minute", "t:week", "t:year"}) {
      const std::vector<Sale> groups = sales_in(now.group(now.box().zone(Zone::named(zone)), {by}));
      ASSERT_EQ(groups.size(), 3U);
      EXPECT_TRUE(groups[0][0] == Value(Time::min()) && is_blank(groups[2][0]));
      EXPECT_TRUE(std::get<Time>(groups[1][0]) > Time::max() - std::chrono::days(366));
    }
  }
}

TEST_F(Groups, HaveTheEdgesOfDecimalArithmetic) {
  std::vector<std::vector<Cell>> rows;
  for (const double key :
       {-HUGE_VAL, -DBL_MAX, -0.3, 0.0, 5e-324, std::nextafter(0.7, 0), 0.7, 1e22 + 2097152, HUGE_VAL})
    rows.push_back({key});
  const Snapshot now = table_of(Schema().key<double>("x"), rows);
  EXPECT_EQ(lines_of(now.group(now.box(), {"x:0.1"})),
            (Lines{"-inf 1", "-1.7976931348623157e+308 1", "-0.3 1", "0.0 2", "0.6 1", "0.7 1",
                   "1.0000000000000002e+22 1", "inf 1"}));
  EXPECT_EQ(lines_of(now.group(now.box(), {"x:1e308"})),
            (Lines{"-inf 1", "-1.7976931348623157e+308 1", "-1e+308 1", "0.0 5", "inf 1"}));
  EXPECT_EQ(lines_of(now.group(now.box(), {"x:5e-324"})).size(), rows.size());

  const Grid grid = now.grid(now.box().between("x", 0.1, 0.9), {{"x", 8}});
  EXPECT_EQ(grid.axes[0].edges, (std::vector<long double>{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}));
  EXPECT_EQ(grid.counts, (std::vector<std::uint64_t>{0, 0, 0, 0, 0, 1, 1, 0}));
  EXPECT_EQ(now.grid(now.box().between("x", 1e-30, 4e-30), {{"x", 3}}).axes[0].edges,
            (std::vector<long double>{1e-30, 2e-30, 3e-30, 4e-30}));
  EXPECT_EQ(now.grid(now.box().between("x", -1e300, 0), {{"x", 3}}).axes[0].edges[2],
            -3.3333333333333333333e299);
}

TEST_F(Groups, SumBeyond64BitsAndBeyondDoubles) {
  const Schema schema = Schema().key<std::string>("count").value<std::int64_t>("w").value<double>("f");
  std::vector<std::vector<Cell>> rows(40, {"big", INT64_MAX, DBL_MAX});
  rows.insert(rows.end(), {{"even", INT64_MIN, DBL_MAX},
                           {"even", INT64_MIN, DBL_MAX},
                           {"even", Cell(), -DBL_MAX},
                           {"tiny", 3, 5e-324},
                           {"", Cell(), Cell()}});
  const Snapshot now = table_of(schema, rows);
  const Rows named = now.group(now.box(), {"count"});
  EXPECT_EQ(named.columns()[0].name + ' ' + named.columns()[1].name, "count_2 count");
  EXPECT_EQ(lines_of(now.group(now.box(), {"count"}, {.figures = {{Figure::sum}}, .sort = "w_sum"})),
            (Lines{"big 40 368934881474191032280 inf", "tiny 1 3 5e-324", " 1 0 0.0",
                   "even 3 -18446744073709551616 1.7976931348623157e+308"}));
  EXPECT_EQ(lines_of(now.group(now.box(), {"count"}, {.figures = {{Figure::max}}, .sort = "f_max"})).back(),
            " 1  ");
  EXPECT_EQ(lines_of(now.group(now.box(), {"count"}, {.figures = std::vector<Figure>(), .sort = "count_2"})),
            (Lines{"tiny 1", "even 3", "big 40", " 1"}));
  EXPECT_EQ(lines_of(now.group(now.box(), {"count"},
                               {.figures = std::vector<Figure>(), .sort = "count", .limit = 3})),
            (Lines{"big 40", "even 3", "tiny 1"}));
}

TEST_F(Groups, RefuseABadStepAndShowAGoodOne) {
  const Snapshot now = table_of(ShopTable::schema(), {});
  const std::pair<const char*, const char*> mistakes[] = {{"shop:3", "write shop alone"},
                                                          {"n:0", "n:10"},
                                                          {"n:2.5", "n:10"},
                                                          {"x:-1", "x:0.5"},
                                                          {"x:inf", "x:0.5"},
                                                          {"x:day", "x:0.5"},
                                                          {"t:5", "t:15minute"},
                                                          {"t:7hour", "t:15minute"},
                                                          {"t:0hour", "t:15minute"},
                                                          {"t:2day", "t:15minute"},
                                                          {"t:", "t:15minute"},
                                                          {"w", "not a key"}};
  for (const auto& [by, cure] : mistakes) {
    EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {cure}, [&, item = by] {
      return now.group(now.box(), {item});
    })) << by;
  }
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"w_sum"},
                         [&] { return now.group(now.box(), {"n"}, {.sort = "w_summ"}); }));
  EXPECT_EQ(lines_of(now.group(now.box(), {"n"})), Lines());
}

TEST_F(Groups, UseStoredSummariesWhereASubtreeIsInOne) {
  std::vector<std::vector<Cell>> rows;
  rows.reserve(4000);
  for (std::int64_t row = 0; row < 4000; ++row) rows.push_back({row});
  const Snapshot now = table_of(Schema().key<std::int64_t>("x"), rows);
  ReadCost cost;
  EXPECT_EQ(lines_of(now.group(now.box(), {"x:1500"}, {.read = {.cost = &cost}})),
            (Lines{"0 1500", "1500 1500", "3000 1000"}));
  EXPECT_LT(cost.pages_read, 15U);
}

TEST_F(Groups, AndTextsOutgrowTheMemory) {
  // More texts than a build remembers, and more groups than a table holds, in the least memory.
  const std::int64_t count = is_sanitized ? 70'000 : 150'000;
  const Resources little{.memory_bytes = min_memory_bytes, .threads = 2};
  const auto text_of = [](std::int64_t number) { return fmt::format("{:060}", number); };
  Builder builder(folder_ / "t.rf", Schema().key<std::string>("name").value<std::int64_t>("w"),
                  {.resources = little});
  for (std::int64_t row = 0; row < 2 * count; ++row)
    builder.add({text_of(row * 7919 % count), row * 7919 % count});
  const Snapshot now = builder.finish().read();
  now.check(little);
  std::int64_t next = 0;
  for (const RowView group : now.group(now.box(), {"name"}, {.read = {.threads = 2}, .resources = little})) {
    ASSERT_TRUE(group[0] == Cell(text_of(next)) && group.get<Int128>("w_sum") == 2 * next) << next;
    ++next;
  }
  EXPECT_EQ(next, count);
  EXPECT_EQ(now.count(now.box().between("name", text_of(10), text_of(count - 11))), 2 * (count - 20U));
}

}  // namespace
}  // namespace rangefold::testing
