#include <fmt/format.h>

#include "tests/support/oracle.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

class Spelling : public ::testing::Test {
 protected:
  static Time at(const char* text) {
    return Time(std::chrono::microseconds(static_cast<std::int64_t>(parse_bound(text, Type::time).number())));
  }

  static Snapshot build(const std::filesystem::path& path) {
    Schema schema =
        Schema().key<std::string>("city").key<std::int64_t>("n").key<Time>("t").key<double>("ok!");
    schema.interval<double>("lon", "w", "e").wrap("lon").wrap("n", {0, 24}).keep_missing();
    Builder builder(path, schema);
    builder.add({"New York", 1, at("2024-01-31T23:30"), 1.0, 170.0, -170.0});
    builder.add({"St. Louis, MO", 2, at("2024-02-01"), 2.0, 0.0, 10.0});
    builder.add({"null", 23, at("2024-02-29T23:59"), Cell(), Cell(), 10.0});
    builder.add({"O'Hare \"n=2\"", Cell(), at("2024-03-01"), 1.0, 5.0, Cell()});
    builder.add({Cell(), 12, Cell(), 2.0, -20.0, -10.0});
    const Snapshot now = builder.finish().read();
    now.check();
    return now;
  }

  /// The ids of the matching rows, as digits.
  [[nodiscard]] std::string ids_in(const Box& box) const {
    std::string ids;
    for (const RowView row : now_.query(box)) ids += std::to_string(row.id());
    std::ranges::sort(ids);
    return ids;
  }

  void expect_ids(std::initializer_list<std::pair<const char*, const char*>> cases,
                  const Zone& zone = {}) const {
    for (const auto& [line, ids] : cases)
      EXPECT_EQ(ids_in(now_.box().zone(zone).where_all(line)), ids) << line;
  }

  Scratch folder_{memory_folder()};
  Snapshot now_ = build(folder_ / "t.rf");
};

TEST_F(Spelling, OfTextIsLiteralInQuotes) {
  expect_ids({{"city=New York", "1"},
              {"city=New York n=1", "1"},
              {R"(city="St. Louis, MO", "null" n>0)", "23"},
              {"city=null", "5"},
              {"city!=null", "1234"},
              {R"(city="O'Hare ""n=2""" ok!=1)", "4"},
              {"city^=O'H,New", "14"},
              {"CITY != New York", "234"},
              {"city=N..P", "14"},
              {R"(city=.."St. Louis, MO",null)", "1245"},
              {"city>New York city<n", "24"},
              {"'city=New York' n=1", "1"}});
}

TEST_F(Spelling, OfListsJoinsCirclesBoxesAndMissingKeys) {
  expect_ids({{"n=1,1,0..2,23", "123"},
              {"n=22..1,null", "134"},
              {"n!=22..1", "25"},
              {"n=22..1 n!=23", "1"},
              {"n=null n>0", ""},
              {"n>=0", "1235"},
              {"ok!=1", "14"},
              {"ok!!=1", "25"},
              {"n>0 OK!=1", "1"},
              {"lon=-180..180", "125"},
              {"lon=175..5 n=1,2,12", "125"},
              {"w=null", "3"},
              {"e!=10", "15"}});
}

TEST_F(Spelling, OfTimesTakesMonthsCommasAndZones) {
  expect_ids({{"t=2024-02", "23"},
              {"t=2024-01,2024-03", "14"},
              {"t!=2024-02", "14"},
              {"t=January 31st, 2024", "1"},
              {"t=Jan 31, 2024..Feb 2, 2024,null", "125"},
              {"t=Feb 1, 2024,Mar 1, 2024 ok!=1", "4"}});
  expect_ids({{"t=2024-02", "12"}, {"t=2024-02-01T00:30", "1"}, {"t=2024-02-01T00:00Z", "2"}},
             Zone::named("Europe/Berlin"));
}

TEST_F(Spelling, ThatIsBadNamesTheKeyAndShowsTheRightOne) {
  const std::pair<const char*, const char*> mistakes[] = {{"city=", "city=null"},
                                                          {"city!= n=1", "city=null"},
                                                          {"city=a,,b", "city=a,b"},
                                                          {"n=1,", "n=a,b"},
                                                          {R"(city^="")", "city=null"},
                                                          {R"(city="open)", R"(city="a, )"},
                                                          {R"(city=5")", R"(city="a, )"},
                                                          {"city>a,b", R"(city="a, )"},
                                                          {"city=b..a", "above its end"},
                                                          {"n=1,000", "n=1000"},
                                                          {"n^=1", "n=a..b"},
                                                          {"n>null", "n!=null"},
                                                          {"n=1..null", "n!=null"},
                                                          {"lon=1,2", "'w' and 'e'"},
                                                          {"lon!=1", "'w' and 'e'"},
                                                          {"t=2024-01,", "t=a,b"}};
  for (const auto& [line, cure] : mistakes) {
    EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {cure}, [&, text = line] {
      now_.box().where_all(text);
    })) << line;
  }
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"is text, but"}, [&] { now_.box().equal("n", "1"); }));
  EXPECT_TRUE(
      is_refused(ErrorCode::invalid_argument, {"holds text"}, [&] { now_.box().one_of("city", {"a", 1}); }));
}

TEST_F(Spelling, OfLongListsIsOneSearchUpToTheLimit) {
  std::string list = "1";
  for (std::size_t item = 1; item < max_list_items; ++item) list += fmt::format(", {}", 2 * item + 1);
  const Box box = now_.box().where_all(fmt::format("ok!={0} n={0} w!={0} e!={0} city!={0}", list));
  ReadCost cost;
  EXPECT_EQ(now_.count(box, {.cost = &cost}), 1U);
  EXPECT_EQ(cost.row_tree_searches, 1U);
  EXPECT_TRUE(
      is_refused(ErrorCode::invalid_argument, {"'n'", "100000"}, [&] { now_.box().where("n=0," + list); }));
}

TEST_F(Spelling, InAnotherCaseGetsAHint) {
  EXPECT_EQ(now_.hints(now_.box().one_of("city", {" new york", "Paris", "null"})),
            std::vector<std::string>{"no row has ' new york' as its city, but some have 'New York'"});
  Transaction transaction = Index::open(folder_ / "t.rf").write();
  transaction.erase(1);
  transaction.commit();
  const Snapshot later = Index::open(folder_ / "t.rf").read();
  later.check();
  EXPECT_TRUE(later.hints(later.box().equal("city", "new york")).empty());
}

}  // namespace
}  // namespace rangefold::testing
