#include "tests/import/fixture.hpp"
#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, MissingCellsHaveTheUsualSpellingsAndTheUsersOwn) {
  const char* bytes = "x,v\n1,\\N\n2,None\n3,<NA>\n4,NaT\n5,MM\n6,-9999.0\n7,1.5\n";
  EXPECT_TRUE(
      build_fails(ErrorCode::bad_input, {"line 6", "`missing=MM`"}, bytes, {.keys = {"x"}, .values = {"v"}}));
  build(bytes, {.keys = {"x"}, .values = {"v"}}, {.missing = {"MM", "-9999"}});
  EXPECT_EQ(rows(), (Lines{"1|", "2|", "3|", "4|", "5|", "6|", "7|1.5"}));
}

TEST_F(Import, MoneyIsANumberIfItsColumnHasOneCurrency) {
  const Roles roles{.keys = {"x"}, .values = {"paid"}};
  build("x,paid\n1,$4.50\n2,-$1.25\n3,\"$1,200\"\n4,($3.00)\n5,$ (2)\n6,$-1\n7,8\n", roles);
  EXPECT_EQ(rows(), (Lines{"1|4.5", "2|-1.25", "3|1200.0", "4|-3.0", "5|-2.0", "6|-1.0", "7|8.0"}));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"'€3'", "'$'"}, [&] { insert("x,paid\n8,€3\n"); }));
  build("x;paid\n1;-4,50\u00A0€\n2;1.200 €\n", roles);
  EXPECT_EQ(rows(), (Lines{"1|-4.5", "2|1200.0"}));
  for (const char* cell : {"US$2", "(2)", "-($2)", "$2$"})
    EXPECT_TRUE(
        build_fails(ErrorCode::bad_input, {"line 3"}, std::string("x,paid\n1,$1\n2,") + cell + "\n", roles))
        << cell;
}

TEST_F(Import, UnixTimesAreAskedForAndRemembered) {
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"t:unix", ":unix_ms", ":unix_us"}, "t\n1700000000\n",
                          {.keys = {"t:time"}}));
  build("t,ms,us\n1700000000.25,-1,1700000000000001\n", {.keys = {"t:unix,ms:unix_ms,us:unix_us"}});
  index().rebuild();
  insert("t,ms,us\n0,1.5,2020-01-01\n");
  EXPECT_EQ(rows(), (Lines{"2023-11-14T22:13:20.250Z|1969-12-31T23:59:59.999Z|2023-11-14T22:13:20.000001Z",
                           "1970-01-01T00:00:00Z|1970-01-01T00:00:00.001500Z|2020-01-01T00:00:00Z"}));
}

TEST_F(Import, DatesMayStartWithAShortYearOrBeMonths) {
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"`date_order=ymd`"}, "t\n24-01-15\n", {.keys = {"t:time"}}));
  build("t\n24-01-15\n24/02/03 10:00\n2020-09\nSep 2020\n", {.keys = {"t"}},
        {.date_order = DateOrder::year_first});
  EXPECT_EQ(rows(), (Lines{"2024-01-15T00:00:00Z", "2024-02-03T10:00:00Z", "2020-09-01T00:00:00Z",
                           "2020-09-01T00:00:00Z"}));
}

TEST_F(Import, TimesWithoutAZoneAreInTheOneThatIsNamed) {
  const ImportReport report =
      build("t\n2024-07-01\n2024-10-27 02:30\n2024-03-31 02:30\n2024-07-01 12:00+09:00\n", {.keys = {"t"}},
            {.zone = "Europe/Berlin"});
  EXPECT_EQ(rows(), (Lines{"2024-06-30T22:00:00Z", "2024-10-27T00:30:00Z", "2024-03-31T01:30:00Z",
                           "2024-07-01T03:00:00Z"}));
  EXPECT_TRUE(mentions(report.warnings, "line 3: the clocks of Europe/Berlin go back"));
  EXPECT_TRUE(mentions(report.warnings, "line 4: the clocks of Europe/Berlin jump"));
  for (const char* zone : {"Mars/Olympus", "/etc/localtime", "../UTC"})
    EXPECT_TRUE(
        build_fails(ErrorCode::invalid_argument, {zone}, "t\n2024-07-01\n", {.keys = {"t"}}, {.zone = zone}));
}

TEST_F(Import, UpToThreeLinesOfUnitsArePassedOver) {
  const Roles roles{.keys = {"x"}, .values = {"v"}};
  EXPECT_TRUE(mentions(build("x,v\nm,m/s\n,Avg\n1,2\n", roles).warnings, "line 2: passed over 2 lines"));
  EXPECT_EQ(rows(), Lines{"1|2"});
  EXPECT_TRUE(mentions(insert("v,x\nm/s,m\n3,4\n").warnings, "passed over 1 line"));
  EXPECT_TRUE(
      build_fails(ErrorCode::bad_input, {"line 2"}, "x,v\na,a\nb,b\nc,c\nd,d\n1,2\n", {.keys = {"x:int"}}));
  EXPECT_EQ(build("x,v,note\nNA,NA,a row\n1,2,b\n", roles).rows_skipped, 1);
}

TEST_F(Import, SkippedLinesKeepTheNumbersOfTheOthers) {
  const char* bytes = "\"open\r\nx,y\r\n9,9\r\nx,y\r\n1,2\r\n3,4o\r\n";
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 6"}, bytes, {.keys = {"x,y:int"}}, {.skip_lines = 3}));
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"`skip_lines`"}, bytes, {.keys = {"x"}}, {.skip_lines = 9}));
}

TEST_F(Import, ACommentedOutRowIsNoRow) {
  const ImportReport report = build("#a\t1\t2\na\t3\t4\n# \"open\na\t5\t6\n#a\t7\t8\n", {.keys = {"2,3"}});
  EXPECT_EQ(rows(), (Lines{"a|3|4", "a|5|6"}));
  EXPECT_TRUE(mentions(report.warnings, "line 1: passed over 3 lines"));
  build("# a 5\" gauge, \"north\nx,y\n#1,2\n", {.keys = {"y"}});
  EXPECT_EQ(rows(), Lines{"#1|2"});
}

TEST_F(Import, TitlesHeadersAndRowsAreNotTakenForEachOtherInSilence) {
  struct Case {
    const char* bytes;
    std::size_t rows;
    const char* warning;
  };
  const Case cases[] = {{"Year,2020\n1,2,3,4\n5,6,7,8\n", 2, "taken for a title"},
                        {"1,2020\n1,2,3,4\n5,6,7,8\n", 3, "taken for a row"},
                        {"0,1,2\n5.5,6.5,7.5\n1.5,2.5,3.5\n", 3, "taken for a row"},
                        {"Bern,NA,NA\nRome,1,2\nOslo,3,4\n", 2, "blank key"},
                        {"land,2019,2020\nPeru,1,5\nChad,3,2\n", 2, ""},
                        {"Sales,2020\n\nland,a,b\nPeru,1,5\nChad,3,2\n", 2, ""},
                        {"land,a,b\n\nNA,NA,NA\nPeru,1,5\nChad,3,2\n", 2, "blank key"}};
  for (const auto& [bytes, count, warning] : cases) {
    const ImportReport report = build(bytes, {.keys = {"2"}});
    EXPECT_EQ(rows().size(), count) << bytes;
    EXPECT_TRUE(*warning == 0 ? report.warnings.empty() : mentions(report.warnings, warning)) << bytes;
  }
  build("x,note\n1,a\n", {.keys = {"x"}});
  insert("2,note\n3,b\n");
  EXPECT_EQ(rows(), (Lines{"1|a", "2|note", "3|b"}));
}

TEST_F(Import, AHeaderOneNameShortLacksTheFirst) {
  const std::string bytes = "\"x\",\"y\"\n\"a\",10,20\n\"b\",11,21\n";
  build(bytes, {.keys = {"x,y"}});
  insert(bytes);
  EXPECT_EQ(columns(), "c1:text x:int y:int");
  EXPECT_EQ(rows(), (Lines{"a|10|20", "b|11|21", "a|10|20", "b|11|21"}));
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 302", "one more"},
                          "x,y\n" + repeated("a,1,2\n", 300) + "1,2\n", {.keys = {"x"}}));
  EXPECT_TRUE(mentions(build("x,y\n1,2,3\n", {.keys = {"x,y"}}, {.drop_extra = true}).warnings,
                       "every column is shifted"));
  EXPECT_EQ(rows(), Lines{"1|2"});
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"one name short"}, [&] { insert(bytes); }));
}

TEST_F(Import, AGapInAlignedColumnsShiftsNothing) {
  const std::string aligned = "name     x     y    v\nZürich   1    10    3\nRome    22   200  4.5\n";
  const std::pair<std::string, const char*> placed[] = {
      {aligned + "Oslo     3          6\n", "Oslo|3||6"},
      {aligned + "         3    30    6\n", "|3|30|6"},
      {aligned + "Oslo     3    30\n", "Oslo|3|30|"},
      {aligned + "Oslo     3 3000000000    6\n", "Oslo|3|3000000000|6"},
      {"name x y v\nRome 1 10 3\nLa 22 200 4\nOslo 3  6\n", "Oslo|3||6"},
      {"name x y v\nRome 1 10 3\nLa 22 200 4\nOslo 3 30\n", "Oslo|3|30|"}};
  for (const auto& [bytes, last] : placed) {
    build(bytes, {.keys = {"x"}});
    EXPECT_EQ(rows().back(), last) << bytes;
  }
  for (const char* row : {"Oslo     3       6\n", "La Paz   3          6\n"})
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 4", "gap"}, aligned + row, {.keys = {"x"}})) << row;
}

TEST_F(Import, SkippingBadRowsNeverLeavesNothingOfAFile) {
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"2.csv, line 2", "no row"}, [&] {
    build_all({file("x\n1\n"), file("x\n2o\n3o\n", "2.csv"), file("x\n4\n", "3.csv")}, {.keys = {"x:int"}},
              {.skip_bad = true});
  }));
  EXPECT_FALSE(std::filesystem::exists(index_path_));
}

TEST_F(Import, GeoJsonIsNamed) {
  const std::string feature = R"({"type":"Feature","id":7,"geometry":{"type":"Point","coordinates":[1,2]}})";
  for (const std::string& bytes :
       {R"({"type":"FeatureCollection","features":[)" + feature + "]}",
        "{\n\"type\": \"FeatureCollection\",\n\"features\": [\n" + feature + "\n]}"})
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"GeoJSON"}, bytes, {.keys = {"lat"}}));
  EXPECT_TRUE(build_fails(ErrorCode::invalid_argument, {"GeoJSON"}, feature, {.keys = {"lat"}}));
}

TEST_F(Import, EitherEndOfABoxMayHaveItsType) {
  for (const char* side : {"s=a:float..b:float", "s=a:float..b", "s=a..b:float"}) {
    build("a,b\n1,2\n", {.boxes = {side}});
    EXPECT_EQ(columns(), "a:float b:float");
  }
  EXPECT_TRUE(
      build_fails(ErrorCode::invalid_argument, {"both"}, "a,b\n1,2\n", {.boxes = {"s=a:int..b:float"}}));
}

TEST_F(Import, AnInsertIsRemindedOfTheOptionsOfTheBuild) {
  const std::string bytes = "day,at,v\n24/01/15,2024-01-15 12:00,-9999\n";
  const InputOptions options{
      .date_order = DateOrder::year_first, .missing = {"-9999"}, .zone = "Europe/Berlin"};
  build(bytes, {.keys = {"day", "at"}, .values = {"v"}}, options);
  EXPECT_EQ(insert(bytes, options).warnings, Lines());
  const Lines warnings = insert(bytes).warnings;
  for (const char* words : {"ymd", "Europe/Berlin", "-9999"}) EXPECT_TRUE(mentions(warnings, words)) << words;
  EXPECT_EQ(rows().size(), 3);
}

TEST_F(Import, AHeaderOfNumbersIsKnownAgainByAnInsert) {
  build("n,10,20\nA,1,2\n", {.keys = {"n"}, .values = {"2"}}, {.header = true});
  insert("n,10,20\nB,3,4\n");
  EXPECT_EQ(rows(), (Lines{"A|1|2", "B|3|4"}));
}

TEST_F(Import, ACellWithASpaceDoesNotShiftAlignedColumns) {
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 2"},
                          "name       x   y\nNew York   1   2\nSan Jose   5   6\n", {.keys = {"x", "y"}}));
  EXPECT_TRUE(mentions(build("lat,lon\n47.1,8.2,400\n", {.keys = {"lat"}}).warnings, "one name short"));
}

TEST_F(Import, APartitionMayBeNamedByItself) {
  std::filesystem::create_directories(scratch_ / "year=2020");
  file("k\n1\n", "year=2020/citation.csv");
  build_all({scratch_ / "year=2020"}, {.keys = {"k", "year"}});
  EXPECT_EQ(rows(), Lines{"1|2020"});
}

TEST_F(Import, ChosenRolesLeaveVersionsAsTheyAreAndExplainAStrayCell) {
  const ImportReport report = build("k,version,x\n1,1.2.10,1\n2,1.3.11,2\n3,2.1.12,oops\n", {});
  EXPECT_EQ(columns(), "k:int version:text x:text");
  EXPECT_TRUE(mentions(report.warnings, "'x' has no role"));
  EXPECT_EQ(rows().front(), "1|1.2.10|1");
}

/// Long enough for many batches, so that a late row overturns what a build has gone by.
TEST_F(Import, TheRowsDoNotDependOnThreadsOrOnWhatComesLate) {
  const std::pair<const char*, const char*> endings[] = {
      {"9;1,5;a\n", "9|1.5|a"}, {"9,5;1,5;a\n", "9.5|1.5|a"}, {"9;$2,5;a\n", "9|2.5|a"}};
  for (const auto& [ending, last] : endings) {
    std::string bytes = "n;v;note\n";
    for (int row = 0; row < 8'000; ++row)
      bytes.append(row % 1000 == 7 ? "" : std::to_string(row)).append(";0,5;\"a\nb\"\n");
    std::vector<Lines> results;
    for (const unsigned threads : {1, 4}) {
      const ImportReport report =
          build_from_files(index_path_, {file(bytes + ending)}, {.keys = {"n"}, .values = {"v"}}, {},
                           {.resources = {.memory_bytes = 64 << 20, .threads = threads}, .force = true});
      EXPECT_TRUE(mentions(report.warnings, "lines 16, 2016, 4016, 6016, 8016 and 3 more"));
      results.push_back(rows());
    }
    EXPECT_EQ(results[0], results[1]);
    EXPECT_EQ(results[0].size(), 7'993);
    EXPECT_EQ(results[0].back(), last);
  }
}

}  // namespace
}  // namespace rangefold::testing
