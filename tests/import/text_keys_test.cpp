#include "tests/import/fixture.hpp"
#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, AKeyIsTextIfMostOfItsCellsAreWords) {
  build("k,x\nNA,1\nUA,2\n7,3\n,4\n AA ,5\n", {.keys = {"k"}});
  EXPECT_EQ(columns(), "k:text x:text");
  EXPECT_EQ(rows(), (Lines{"NA|1", "UA|2", "7|3", "|4", " AA |5"}));
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 3", "k:text"}, "k\n7\nUA\n", {.keys = {"k"}}));
  EXPECT_EQ(build("k\n7\nUA\nAA\n", {.keys = {"k"}}, {.skip_bad = true}).rows_kept, 1);
  EXPECT_EQ(build("k\nA1\n7\n8\n", {.keys = {"k:text"}}, {.skip_bad = true}).rows_kept, 3);
  // Only the last rows tip the balance.
  build("k\n" + repeated("7\n", 40'000) + repeated("UA\n", 40'001), {.keys = {"k"}});
  EXPECT_EQ(columns(), "k:text");
}

TEST_F(Import, ATextKeyMayBeMissingButNotTooLong) {
  build("k,x\n?,1\n  ,2\n", {.keys = {"k:text"}}, {.missing = {"?"}});
  const Snapshot snapshot = index().read();
  EXPECT_EQ(snapshot.count(snapshot.box().missing("k")), 2);
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"line 2", "'k'", "1024"},
                         [&] { insert("k,x\n" + std::string(1025, 'a') + ",3\n"); }));
}

TEST_F(Import, LeadingZerosAreLostOnlyWithAWarning) {
  EXPECT_TRUE(mentions(build("zip\n1\n00501\n", {.keys = {"zip"}}).warnings, "zip:text"));
  EXPECT_TRUE(build("zip\n00501\n", {.keys = {"zip:int"}}).warnings.empty());
  build("zip,x\n00501,1\n", {.keys = {"zip:text"}});
  rebuild_with(index(), {.keys = {"x,zip"}});
  EXPECT_EQ(rows(), Lines{"00501|1"});
  rebuild_with(index(), {.keys = {"x"}, .values = {"zip"}});
  EXPECT_EQ(columns(), "zip:int x:int");
}

TEST_F(Import, AnIdMayBeText) {
  const Roles roles{.keys = {"x"}, .id = "id"};
  EXPECT_TRUE(
      build_fails(ErrorCode::duplicate_id, {"'a'", "line 2", "line 4"}, "id,x\na,1\nb,2\na,3\n", roles));
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 3", "without an id"}, "id,x\na,1\n,2\n", roles));
  build("id,x\na,1\nb,2\n", roles);
  insert("_id,x\nb,3\n", {}, {.replace = true});
  const Snapshot snapshot = index().read();
  EXPECT_EQ((*snapshot.fetch("b").begin()).get<std::int64_t>("x"), 3);
  EXPECT_EQ(snapshot.size(), 2);
}

TEST_F(Import, RowsWithBlankKeysAreKeptForGoodIfThatIsAskedFor) {
  const char* bytes = "x,a,b\n1,1,2\nNA,,2\n";
  EXPECT_TRUE(mentions(build(bytes, {.keys = {"x"}}).warnings, "`keep_missing=true`"));
  rebuild_with(index(), {.boxes = {"s=a..b"}, .keep_missing = true});
  index().rebuild();
  EXPECT_TRUE(insert("x,a,b\n,3,\n").warnings.empty());
  EXPECT_EQ(rows(), (Lines{"1|1|2", "|3|"}));
}

TEST_F(Import, WithoutKeysTheRolesAreChosenAndEveryRowIsKept) {
  const std::string bytes =
      "name,kind,n,t,part,huge,far,day,blank\n"
      "a,cab,1,2020-01-01,1,1,inf,01/02/2020,\n"
      "b,cab,NA,,1,99999999999999999999,2,01/02/2020,\n"
      "c,bus,2.5,2020-01-02,1b,1,3,01/02/2020,\n";
  const ImportReport report = build(bytes, {});
  const Lines stored = rows();
  EXPECT_EQ(stored.at(1), "b|cab|||1|99999999999999999999|2.0|01/02/2020|");
  EXPECT_EQ(report.chosen_roles->keys,
            (Lines{"kind", "n", "t", "part:text", "huge:text", "far", "day:text"}));
  EXPECT_EQ(report.chosen_roles->values, Lines{"n"});
  EXPECT_TRUE(mentions(report.warnings, "`date_order=dmy`"));
  build(bytes, *report.chosen_roles);
  EXPECT_EQ(rows(), stored);
}

TEST_F(Import, ChosenRolesKeepTheLimitsAndWhatTheUserGave) {
  const std::string bytes =
      repeated("x,", 30) + "code,id\n" + repeated("1,", 30) + "a,p\n" + repeated("2,", 30) + "a,q\n";
  const Roles chosen = *build(bytes, {}).chosen_roles;
  EXPECT_EQ(chosen.keys.size(), max_keys);
  EXPECT_EQ(chosen.keys.back(), "code");
  EXPECT_EQ(chosen.values.size(), max_values);
  EXPECT_EQ(build(bytes, {.values = {"x_2"}, .id = "id"}).chosen_roles->values, Lines{"x_2"});
  EXPECT_TRUE(index().read().schema().has_text_id());
  EXPECT_EQ(build("name\na\nb\n", {}).chosen_roles->keys, Lines{"name"});
  EXPECT_TRUE(build_fails(ErrorCode::invalid_argument, {"`keys`"}, "name\n", {}));
}

}  // namespace
}  // namespace rangefold::testing
