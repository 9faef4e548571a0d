#include "tests/import/fixture.hpp"

namespace rangefold::testing {
namespace {

class Conditions : public Import {
 protected:
  void SetUp() override {
    build(
        "n,sepal length,t,a>b\n"
        "-9223372036854775808,0.1,2020-02-28T23:59:59.999999Z,1\n"
        "2,0.30000000000000004,2020-02-29,2\n"
        "9007199254740993,0.3,2020-02-29T23:59:59.999999Z,3\n"
        "9223372036854775807,inf,2020-03-01,4\n",
        {.keys = {"1,2,3,4"}});
  }

  /// The ids of the matching rows, as digits.
  [[nodiscard]] std::string matches(std::string_view line) const {
    const Snapshot snapshot = index().read();
    std::string ids;
    for (const RowView row : snapshot.query(snapshot.box().where_all(line))) ids += std::to_string(row.id());
    std::ranges::sort(ids);
    return ids;
  }

  void expect_matches(std::initializer_list<std::pair<const char*, const char*>> cases) const {
    for (const auto& [line, ids] : cases) EXPECT_EQ(matches(line), ids) << line;
  }
};

TEST_F(Conditions, EveryFormMeansWhatItSays) {
  expect_matches({{"*", "1234"},
                  {"n=2", "2"},
                  {"n==2", "2"},
                  {"n=2..", "234"},
                  {"n=..2", "12"},
                  {"n=-5..5", "2"},
                  {"n>2", "34"},
                  {"n>=2", "234"},
                  {"n<2", "1"},
                  {"N<=2", "12"},
                  {"n>0 n<3", "2"},
                  {"n=...5", "1"}});
}

TEST_F(Conditions, BoundsAreExactOnAll64Bits) {
  expect_matches({{"n=9007199254740993", "3"},
                  {"n=9007199254740992", ""},
                  {"n=2.0000000000000000000001", ""},
                  {"n>9223372036854775806.9", "4"},
                  {"n>=9223372036854775808", ""},
                  {"n>-9223372036854775809", "1234"},
                  {"n<-9223372036854775807.5", "1"},
                  {"n=-inf..1e30", "1234"},
                  {"sepal length=0.1..0.3", "13"},
                  {"sepal length>0.3", "24"},
                  {"sepal length<=1e999", "123"},
                  {"sepal length=inf", "4"}});
}

TEST_F(Conditions, ABareDateIsItsWholeDay) {
  expect_matches({{"t=2020-02-29", "23"},
                  {"t=2020-02-01..2020-02-29", "123"},
                  {"t>2020-02-29", "4"},
                  {"t>=2020-02-29", "234"},
                  {"t<2020-02-29", "1"},
                  {"t<=2020-02-29", "123"},
                  {"t=2020-02-29T00:00", "2"},
                  {"t=2020-03-01T05:30:00+05:30", "4"},
                  {"t<inf", "1234"}});
}

TEST_F(Conditions, NamesAndTimesMayHoldSpaces) {
  expect_matches({{"t=2020-02-29 00:00..2020-03-01 00:00 Sepal Length<1 n>2", "3"},
                  {"n = 2 ..\tsepal length < 1", "23"},
                  {"'n>2' \"sepal length\"<1", "3"},
                  {"a>b>=2 a>b<4", "23"}});
}

TEST_F(Conditions, BadOnesAreBadUsage) {
  for (const char* line :
       {"n",    "=1",  "n=",    "n=..",  "n=2..1",  "n=nan",        "n=1..2..3", "n=1...5",      "n>1..2",
        "n=>1", "n!1", "1<n<5", "n=1 *", "n=1,000", "n=2020-01-01", "t=5",       "t=01/02/2020", "height=1",
        "",     " \n"}) {
    EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {}, [&] { return matches(line); })) << line;
  }
}

}  // namespace
}  // namespace rangefold::testing
