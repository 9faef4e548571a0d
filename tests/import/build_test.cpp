#include <thread>

#include "tests/import/fixture.hpp"
#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, ColumnsKeepTheFilesOrderAndOtherCellsTheirText) {
  const ImportReport report = build("zip,w,x,t\n00501,,1.5,2020-01-02\n 7 ,3,2\n1,NA,3,2020-01-03 10:00\n",
                                    {.keys = {"x"}, .values = {"w"}});
  EXPECT_EQ(columns(), "zip:text w:int x:float t:text");
  EXPECT_EQ(rows(), (Lines{"00501||1.5|2020-01-02", " 7 |3|2.0|", "1||3.0|2020-01-03 10:00"}));
  EXPECT_EQ(report.rows_kept, 3);
  EXPECT_TRUE(report.warnings.empty() && report.guesses.empty());
}

TEST_F(Import, TheLastRowOfAPipeSettlesTypeEncodingDecimalMarkAndDateOrder) {
  constexpr std::size_t early_rows = 30'000;
  Pipe pipe;
  std::jthread writer([&] {
    pipe.send("n;x;day;name\n1;1.234;01/02/2020;NESCAF\xC9\xAE\n" +
              repeated("1;1.234;01/02/2020;plain\n", early_rows));
    pipe.send("1e0;2,5;12/25/2020;Z\xFCrich, Gen\xE8ve\n");
    pipe.finish();
  });
  const ImportReport report = build_all({pipe.path()}, {.keys = {"n,x,day"}});
  const Lines stored = rows();
  ASSERT_EQ(stored.size(), early_rows + 2);
  EXPECT_EQ(stored.front(), "1.0|1234.0|2020-01-02T00:00:00Z|NESCAFÉ®");
  EXPECT_EQ(stored.back(), "1.0|2.5|2020-12-25T00:00:00Z|Zürich, Genève");
  for (const char* guess : {"Windows-1252", "semicolons", "decimal commas", "thousands", "month-first"}) {
    EXPECT_TRUE(mentions(report.guesses, guess)) << guess;
  }
}

TEST_F(Import, TheRestOfTheFileSettlesADoubtfulNumber) {
  const std::pair<const char*, const char*> cases[] = {
      {"x;y\n421,878;47,37\n", "421.878"},    {"x;y\n421,878;47.37\n", "421878"},
      {"x\ty\n421.878\t1,5\n", "421878"},     {"x,y\n\"421,878\",1\n", "421878"},
      {"x,y\n421.878,1\n", "421.878"},        {"x\ty\n421.878\t1\n", "421.878"},
      {"x;y\n1.234;1\n1.234.567;2\n", "1234"}};
  for (const auto& [bytes, expected] : cases) {
    build(bytes, {.keys = {"x"}});
    EXPECT_EQ(rows().front().substr(0, rows().front().find('|')), expected) << bytes;
  }
}

TEST_F(Import, WhatStaysInDoubtNamesItsFlag) {
  for (const char* bytes :
       {"x;y\n1,234;1\n", "x;y\n1.234;1\n", "x\ty\n1,234\t1\n", "x;y\n1,234;1\n1,5;1\n2.5;1\n"}) {
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 2", "'x'", "`decimal"}, bytes, {.keys = {"x"}}))
        << bytes;
  }
  for (const char* bytes : {"t\n01/02/2020\n", "t\n01/02/2020\n13/01/2020\n01/13/2020\n"}) {
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"01/02/2020", "`date_order"}, bytes, {.keys = {"t"}},
                            {.skip_bad = true}));
  }
  build("x;t\n1,234;01/02/2020\n", {.keys = {"x,t"}}, {.decimal = ',', .date_order = DateOrder::day_first});
  EXPECT_EQ(rows(), Lines{"1.234|2020-02-01T00:00:00Z"});
}

TEST_F(Import, OneSlipOfTheCommaMultipliesNothing) {
  const std::string bytes = "x\ty\n" + repeated("1.234\t0.5\n", 20) + "1,5\t0.5\n";
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 22", "1,5", "`decimal"}, bytes, {.keys = {"x,y"}}));
  build(bytes, {.keys = {"x,y"}}, {.skip_bad = true});
  EXPECT_EQ(rows(), Lines(20, "1.234|0.5"));
}

TEST_F(Import, NothingIsRoundedUnlessFloatsAreAskedFor) {
  for (const char* bytes : {"x\n1\n9223372036854775808\n", "x\n0.5\n9007199254740993\n"}) {
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 3", "x:float"}, bytes, {.keys = {"x"}}));
    EXPECT_EQ(build(bytes, {.keys = {"x:float"}}).rows_kept, 2);
  }
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"0.5", "fraction"}, "x\n0.5\n", {.keys = {"x:int"}}));
  EXPECT_TRUE(mentions(build("t\n2020-01-01T00:00:00.0000001Z\n", {.keys = {"t"}}).warnings, "microseconds"));
}

TEST_F(Import, BlankKeysAreSkippedWithOneWarning) {
  const char* bytes = "x,y\n1,2\n,3\n\n\"4\",NA\nnull,oops\n5,6\n";
  const ImportReport report = build(bytes, {.keys = {"x,y"}});
  EXPECT_EQ(rows(), (Lines{"1|2", "5|6"}));
  EXPECT_EQ(report.rows_skipped, 3);
  ASSERT_EQ(report.warnings.size(), 1);
  EXPECT_TRUE(report.warnings[0].starts_with("3 rows") && report.warnings[0].ends_with("lines 3, 5, 6"));
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"line 3", "`strict"}, "x,y\n1,2\n,3\n", {.keys = {"x,y"}},
                          {.strict = true}));
}

TEST_F(Import, ABadRowIsNamedOrSkipped) {
  const Roles roles{
      .keys = {"hour"}, .values = {"w"}, .id = "n", .boxes = {"span=a..b"}, .wrap = {"hour=0..24"}};
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"2,1,2,3,4o4", "'w'", "'4o4'"},
      {"2,1,2,3,inf", "'w'", "infinite"},
      {"2,1,2,24.5,4", "'hour'", "'24.5'"},
      {"2,2.50,2,3,4", "'a'", "'2.50'"},
      {",1,2,3,4", "'n'", "an id"},
      {"2.5,1,2,3,4", "'n'", "'2.5'"},
      {"2,1,2,3,4,5", "column 6", "`drop_extra"},
      {"2,1,2,2020-01-01,4", "'hour'", "not a number"},
      {"2,1,2,3,\x1B[2J", "'w'", "\\x1b[2J"}};
  for (const auto& [row, column, words] : cases) {
    const std::string bytes = std::string("n,a,b,hour,w\n1,1,2,3,4\n") + row + "\n3,1,2,3,4\n";
    std::filesystem::remove_all(index_path_);
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"t.csv, line 3", column, words}, bytes, roles));
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch_.path()), {}), 1)
        << "files were left behind";
    EXPECT_TRUE(mentions(build(bytes, roles, {.skip_bad = true}).warnings, "line 3")) << row;
    EXPECT_EQ(rows().size(), 2);
  }
}

TEST_F(Import, ADuplicateIdNamesBothLines) {
  EXPECT_TRUE(build_fails(ErrorCode::duplicate_id, {"4242", "line 2", "line 4"}, "n,x\n4242,1\n5,2\n4242,3\n",
                          {.keys = {"x"}, .id = "n"}));
}

TEST_F(Import, SeparatorsAtTheEndOfLinesMakeNoColumn) {
  build("x,,y,,\n1,,2,,\n", {.keys = {"x"}});
  EXPECT_EQ(columns(), "x:int c2:text y:text");
  build("x,y,\n1,2,\n3,4,kept\n", {.keys = {"x"}});
  EXPECT_EQ(rows(), (Lines{"1|2|", "3|4|kept"}));
}

TEST_F(Import, SeveralFilesMayDifferInOrderAndDialect) {
  const ImportReport report = build_all(
      {file("x,t,note\n1,01/02/2020,a\n"), file("NOTE;T;X\r\nb;2020-01-01;2,5\r\n", "2.csv"),
       file("3,25/02/2020,c\n", "3.csv"), file(R"({"t":"2020-01-05","x":4,"new":true})", "4.jsonl")},
      {.keys = {"x,t"}});
  EXPECT_EQ(rows(), (Lines{"1.0|2020-02-01T00:00:00Z|a|", "2.5|2020-01-01T00:00:00Z|b|",
                           "3.0|2020-02-25T00:00:00Z|c|", "4.0|2020-01-05T00:00:00Z||true"}));
  EXPECT_TRUE(mentions(report.warnings, "left blank: 'note'"));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"2.csv", "'x'"},
                         [&] { build_all({file("x\n1\n"), file("y\n1\n", "2.csv")}, {.keys = {"x"}}); }));
}

TEST_F(Import, RowsAtTheLimitsAreStored) {
  const std::string cell(std::size_t{16} << 20, 'a');
  build("x,note\n1,b\n2," + cell + "\n3,c\n", {.keys = {"x"}});
  EXPECT_TRUE(rows() == (Lines{"1|b", "2|" + cell, "3|c"}));
  build(repeated(repeated("7,", max_columns - 1) + "8\n", 20), {.keys = {"4096"}});
  EXPECT_EQ(rows(), Lines(20, repeated("7|", max_columns - 1) + "8"));
}

TEST_F(Import, ATakenPathIsRefusedBeforeAnythingIsRead) {
  build("x\n1\n", {.keys = {"x"}});
  const Pipe silent;
  EXPECT_TRUE(is_refused(ErrorCode::already_exists, {},
                         [&] { build_from_files(index_path_, {silent.path()}, {.keys = {"x"}}); }));
  EXPECT_TRUE(is_refused(ErrorCode::not_found, {"absent.csv"},
                         [&] { build_all({silent.path(), scratch_ / "absent.csv"}, {.keys = {"x"}}); }));
}

TEST_F(Import, TheProgressCallbackCancelsEachReadingAndASilentPipe) {
  const Pipe silent;
  for (const auto& [path, stage] :
       {std::pair(file("x\n1\n"), "scanning"), std::pair(file("x\n1\n"), "reading"),
        std::pair(silent.path(), "scanning")}) {
    const ProgressCallback stop = [&](const Progress& progress) { return progress.stage != stage; };
    EXPECT_TRUE(is_refused(ErrorCode::cancelled, {}, [&] {
      build_from_files(index_path_, {path}, {.keys = {"x"}}, {}, {.resources = {.progress = stop}});
    }));
    EXPECT_FALSE(std::filesystem::exists(index_path_));
  }
}

TEST_F(Import, ASampleIsUniformAndHasOnlyColumnsWithRoles) {
  std::string bytes = "note,x\n";
  for (int x = 0; x < 10'000; ++x) bytes.append("a,").append(std::to_string(x)).append("\nb,\n");
  const Sample sample = sample_files({file(bytes)}, {.keys = {"x"}}, 1000);
  EXPECT_EQ(sample.schema, Schema().key<std::int64_t>("x"));
  EXPECT_EQ(sample.report.rows_kept, 10'000);
  ASSERT_EQ(sample.size(), 1000);
  std::array<int, 4> quarters{};
  for (const Cell& cell : sample.cells) ++quarters.at(std::get<std::int64_t>(cell) / 2500);
  for (const int count : quarters) EXPECT_NEAR(count, 250, 50);
  EXPECT_EQ(sample_files({file("x\n1\n2\n")}, {.keys = {"x"}}, 1000).size(), 2);
}

}  // namespace
}  // namespace rangefold::testing
