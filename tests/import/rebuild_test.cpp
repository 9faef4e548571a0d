#include "tests/import/fixture.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, ARebuildReadsStoredTextAsTheBuildWouldHave) {
  struct Case {
    const char* bytes;
    InputOptions input = {};
  };
  const Case cases[] = {{"k;c\n47,37;421.878\n"},
                        {"k,c\n47.37,421.878\n"},
                        {"k,c\n1,\"421,878\"\n"},
                        {"k;c;d\n1;421.878;0,5\n"},
                        {"k;c\n1;421.878\n", {.decimal = ','}},
                        {"k;c\n1;4,50 €\n"},
                        {"k,c\n1,13.01.2020\n2,02.03.2020\n"},
                        {"k,c\n12/25/2020,01/02/2020\n"},
                        {"k,c\n1,24/01/15\n", {.date_order = DateOrder::year_first}},
                        {"k,c\n1,2020-07-01 12:00\n", {.zone = "Asia/Tokyo"}},
                        {"k,c\n1,2020-01-01T00:00:00.123456789\n"},
                        {R"({"k": 1, "c": 1.234})"}};
  for (const auto& [bytes, input] : cases) {
    const std::size_t warnings = build(bytes, {.keys = {"k,c"}}, input).warnings.size();
    const Lines built = rows();
    build(bytes, {.keys = {"k"}}, input);
    index().rebuild();
    EXPECT_EQ(rebuild_with(index(), {.keys = {"k,c"}}).warnings.size(), warnings) << bytes;
    EXPECT_EQ(rows(), built) << bytes;
  }
  build("k,c\n1,-9999\n2,5\n", {.keys = {"k"}}, {.missing = {"-9999"}});
  rebuild_with(index(), {.values = {"c"}});
  EXPECT_EQ(rows(), (Lines{"1|", "2|5"}));
}

TEST_F(Import, WhatTheBuildWouldHaveDoubtedARebuildDoubtsToo) {
  build("k;c;t\n1;421.878;01/02/2020\n", {.keys = {"k"}});
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"id 1", "`decimal=comma`"},
                         [&] { rebuild_with(index(), {.values = {"c"}}); }));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"`date_order=dmy`"},
                         [&] { rebuild_with(index(), {.keys = {"k,t"}}); }));
  rebuild_with(index(), {.keys = {"k,t"}, .values = {"c"}},
               {.decimal = '.', .date_order = DateOrder::month_first});
  EXPECT_EQ(rows(), Lines{"1|421.878|2020-01-02T00:00:00Z"});
}

TEST_F(Import, AnInsertWarnsOfTextThatARebuildWouldMisread) {
  build("k;c\n0,5;1.234\n", {.keys = {"k"}});
  EXPECT_TRUE(insert("k;c\n1,5;1.234\n").warnings.empty());
  EXPECT_TRUE(mentions(insert("k,c\n1.5,1.234\n").warnings, "another decimal mark"));
}

TEST_F(Import, ARebuildDeletesNoRowAndCutsNoTimeUnlessItIsToldTo) {
  build("k,c,t\n1,5,2020-01-01T00:00:00.000000001\n2,,2020-01-01\n3,5o,2020-01-01\n", {.keys = {"k"}});
  const Lines before = rows();
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"id 3", "deletes such rows"},
                         [&] { rebuild_with(index(), {.values = {"c"}}); }));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"no row"},
                         [&] { rebuild_with(index(), {.keys = {"t:int"}}, {.skip_bad = true}); }));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"microseconds"}, [&] {
    index().rebuild({.schema = schema_with_roles(index().read(), {.keys = {"t"}})});
  }));
  EXPECT_EQ(rows(), before);
  EXPECT_EQ(rebuild_with(index(), {.keys = {"k,c:int"}}, {.skip_bad = true}).rows_skipped, 2);
  EXPECT_EQ(rows().size(), 1);

  build("k,c\n1,5\n2,\n", {.keys = {"k"}});
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"id 2", "without a key"},
                         [&] { rebuild_with(index(), {.keys = {"c"}}); }));
}

TEST_F(Import, FollowingTheAdviceToRetypeKeepsEveryRole) {
  const Roles roles{.keys = {"x,\"a,b\""}, .values = {"v,w"}, .boxes = {"s=lo..hi"}};
  for (const char* row : {"0.5,1,1,1,1,2", "1,0.5,1,1,1,2", "1,1,1,0.5,1,2", "1,1,1,1,0.5,2"}) {
    const std::string header = "x,\"a,b\",v,w,lo,hi\n";
    build(header + "1,1,1,1,1,2\n", roles);
    try {
      insert(header + row);
      ADD_FAILURE() << "a fraction went into an integer column";
    } catch (const Error& error) {
      const Cure cure = error.cures().front();
      ASSERT_TRUE(cure.by_rebuilding);
      Roles advised;
      (cure.option == "keys"     ? advised.keys
       : cure.option == "values" ? advised.values
                                 : advised.boxes) = {cure.value};
      EXPECT_TRUE(rebuild_with(index(), advised).warnings.empty()) << cure.value;
    }
    EXPECT_EQ(insert(header + row).rows_kept, 1);
  }
  EXPECT_TRUE(mentions(rebuild_with(index(), {.keys = {"x"}}).warnings, "'a,b' is no longer a key"));
}

TEST_F(Import, IndexesOfLikeFilesShareTheirBoxes) {
  build("k;c\n0,5;a\n", {.keys = {"k"}});
  const Box box = index().read().box();
  build("k,c\n0.5,a\n", {.keys = {"k"}});
  EXPECT_EQ(index().read().count(box), 1);
}

}  // namespace
}  // namespace rangefold::testing
