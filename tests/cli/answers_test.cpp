#include <nlohmann/json.hpp>

#include "tests/cli/fixture.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Command, StatsPrintsEachFormat) {
  EXPECT_EQ(output_of("rangefold stats cities.rf 'lat>0'"),
            "3 rows\n"
            "value       count  sum  min  max   mean\n"
            "----------  -----  ---  ---  ---  -----\n"
            "population      2  800  100  700  400.0\n");
  EXPECT_EQ(output_of("rangefold stats cities.rf 'lat>80' --format json"),
            R"({"count":0,"values":{"population":{"count":0,"sum":0,"min":null,"max":null,"mean":null}}})"
            "\n");
  EXPECT_EQ(output_of("rangefold stats cities.rf --only max,min --format csv"),
            "count,population_min,population_max\n4,100,9000\n");
}

TEST_F(Command, ASumBeyond64BitsIsPrintedExactly) {
  write("huge.csv", "x,w\n1,9223372036854775807\n2,9223372036854775807\n3,9223372036854775807\n");
  output_of("rangefold build huge.rf huge.csv --keys x --values w");
  EXPECT_EQ(output_of("rangefold stats huge.rf --only sum --format json"),
            "{\"count\":3,\"values\":{\"w\":{\"sum\":27670116110564327421}}}\n");
  EXPECT_THAT(output_of("rangefold stats huge.rf"), HasSubstr(" 27670116110564327421 "));
}

TEST_F(Command, PrintedRowsBuildTheSameIndexAgain) {
  write("odd.csv", "note,x,\"a, b\"\n\"#1\",1,\" pad \"\n\"two\r\nlines\",2,\"\"\"\"\n,3,a;b|c\n");
  output_of("rangefold build odd.rf odd.csv --keys x");
  const std::string rows = output_of("rangefold query odd.rf --format jsonl | sort");
  for (const std::string format : {"csv", "jsonl", "excel"}) {
    output_of("rangefold query odd.rf --format " + format + " | rangefold build copy.rf - --keys x --force");
    EXPECT_EQ(output_of("rangefold query copy.rf --format jsonl | sort"), rows) << format;
  }
  EXPECT_EQ(output_of("rangefold query odd.rf x=3 --columns 'a, b,x'"), "\"a, b\",x\na;b|c,3\n");
}

TEST_F(Command, QueryFetchesARowById) {
  EXPECT_EQ(output_of("rangefold query cities.rf --id 3 --columns _id,name"), "_id,name\n3,Tromsø\n");
  EXPECT_EQ(output_of("rangefold query cities.rf --id -3 --columns name"), "name\n");
}

TEST_F(Command, NearestPutsTheDistanceLastOrWhereItIsNamed) {
  EXPECT_EQ(output_of("rangefold nearest cities.rf --to lat=42 -n 1"),
            "name,lat,lon,population,_distance\nBoulder,40.0,-105.27,100,2.0\n");
  EXPECT_EQ(output_of("rangefold nearest cities.rf --to lat=42 --radius 2 --columns _distance,name"),
            "_distance,name\n2.0,Boulder\n");
}

TEST_F(Command, AStatisticOfNoRowsIsAnEmptyLine) {
  EXPECT_EQ(output_of("rangefold quantile cities.rf lat 0.5 'lat>80'"), "\n");
  EXPECT_EQ(output_of("rangefold ecdf cities.rf --at lat=0 'lat>80'"), "\n");
}

TEST_F(Command, GridPrintsEachCellWithItsEdges) {
  EXPECT_EQ(output_of("rangefold grid cities.rf --bins lat:2,lon:2 lat=-90..90 lon=-180..180"),
            "lat_from,lat_to,lon_from,lon_to,count\n"
            "-90.0,0.0,-180.0,0.0,1\n-90.0,0.0,0.0,180.0,0\n0.0,90.0,-180.0,0.0,2\n0.0,90.0,0.0,180.0,1\n");
  EXPECT_THAT(output_of("rangefold grid cities.rf --bins lat:2 --png -"), StartsWith("\x89PNG"));
  expect_failure("rangefold grid cities.rf --bins lat:2 --png absent/map.png", 1, "absent/map.png");
}

TEST_F(Command, InfoDescribesTheIndexAndRebuildKeepsWhatItIsNotTold) {
  output_of("rangefold rebuild cities.rf --cluster trie --tree lat --tree lon --sums none");
  output_of("rangefold rebuild cities.rf --fanout 4");
  EXPECT_THAT(output_of("rangefold info cities.rf"),
              AllOf(HasSubstr("lat         float  -12.05 .. 69.65"),
                    HasSubstr("--cluster trie --tree lat --tree lon --sums none --fanout 4")));

  output_of("rangefold rebuild cities.rf --keys lon");
  const auto info = nlohmann::json::parse(output_of("rangefold info cities.rf --format json"));
  EXPECT_EQ(info["rows"], 4);
  EXPECT_GE(info["format_version"], 1);
  EXPECT_EQ(info["keys"].dump(), R"([{"max":18.96,"min":-105.27,"name":"lon","type":"float"}])");
  EXPECT_EQ(info["layout"].dump(),
            R"({"cluster":"trie","fanout":4,"overlap":false,"sums":[],"trees":[["lon"]]})");
}

TEST_F(Command, NewKeysRenewTheDefaultTreeAndKeepAChosenOne) {
  output_of("rangefold rebuild cities.rf --keys lon,lat");
  EXPECT_THAT(output_of("rangefold info cities.rf"), HasSubstr("--tree lon,lat "));
  output_of("rangefold rebuild cities.rf --tree lat");
  output_of("rangefold rebuild cities.rf --keys y=lat,lon");
  EXPECT_THAT(output_of("rangefold info cities.rf"), HasSubstr("--tree y "));
}

TEST_F(Command, ANewSplitRuleRenewsTheDefaultTree) {
  output_of("rangefold rebuild cities.rf --keys lat");
  EXPECT_THAT(output_of("rangefold info cities.rf"), HasSubstr("--cluster kd --tree none"));
  output_of("rangefold rebuild cities.rf --cluster none");
  EXPECT_THAT(output_of("rangefold info cities.rf"), HasSubstr("--cluster none --tree lat"));
}

TEST_F(Command, RestoreAndSalvageExplainWhatTheyWrote) {
  output_of("rangefold dump cities.rf cities.backup");
  for (const std::string command : {"restore cities.backup restored.rf", "salvage cities.rf saved.rf"}) {
    EXPECT_THAT(run("rangefold " + command + " --explain").err, ::testing::ContainsRegex("wrote [1-9]"));
  }
}

TEST_F(Command, BuildEndsWithWhatItUnderstood) {
  write("german.csv", "x;w\n1,5;1\n;2\n2,25;3\n");
  const Outcome built = run("rangefold build german.rf german.csv --keys x --values w");
  EXPECT_THAT(built.out, IsEmpty());
  EXPECT_THAT(built.err, AllOf(HasSubstr("warning"), HasSubstr("2 rows (1 skipped)"),
                               HasSubstr("float  1.5 .. 2.25"), HasSubstr("semicolon")));
}

TEST_F(Command, ExplainNamesThePlanAndThePages) {
  build_line(20'000);
  for (const std::string plan : {"rows", "tree"}) {
    const Outcome counted = run("rangefold count line.rf x=100..15000 'y>200' --explain --plan " + plan);
    EXPECT_EQ(counted.out, "14800\n");
    EXPECT_THAT(counted.err, ::testing::ContainsRegex("^plan: " + plan + "; read [1-9][0-9]* page"));
  }
  EXPECT_THAT(run("rangefold delete line.rf 'x<5000' --explain").err,
              ::testing::ContainsRegex("^wrote [1-9]"));
}

TEST_F(Command, ABatchAnswersInOrderOnAnyThreadsUpToItsFirstBadLine) {
  build_line(3000);
  std::string boxes = "# a comment\n";
  std::string counts;
  for (int line = 0; line < 2000; ++line) {
    boxes += "x<" + std::to_string(line) + " y>=0\n";
    counts += std::to_string(line) + '\n';
  }
  write("good.txt", boxes);
  write("bad.txt", boxes + "z=1\n" + boxes + "x=oops\n");
  for (const std::string threads : {"1", "5"}) {
    EXPECT_EQ(output_of("rangefold count line.rf --batch - < good.txt --threads " + threads), counts);
    const Outcome stopped = run("rangefold count line.rf --batch bad.txt --threads " + threads);
    EXPECT_EQ(stopped.status, 2);
    EXPECT_EQ(stopped.out, counts);
    EXPECT_THAT(stopped.err, HasSubstr("bad.txt, line 2002"));
  }
}

TEST_F(Command, ABatchAnswersEachLineWhileItsPipeStaysOpen) {
  build_line(3000);
  for (const std::string command : {"count", "count --threads 3", "stats", "stats --format csv",
                                    "stats --format table", "group --by x:9000"}) {
    SCOPED_TRACE(command);
    Process process(folder(), "exec rangefold " + command + " --batch - line.rf");
    process.feed("x<1234\n");
    process.await("1234");
    process.feed("x<2345\r\n\n# the next line is not whole yet\nx<27");
    process.await("2345");
    process.feed("18\n");
    process.await("2718");
    // As many lines as are answered together.
    std::string lines;
    for (int rows = 0; rows < 256; ++rows) lines += "x<" + std::to_string(1700 + rows) + '\n';
    process.feed(lines);
    process.await("1955");
    process.feed("z=1\n");
    EXPECT_EQ(process.wait().status, 2);
  }
}

TEST_F(Command, IntegersBeyondDoublesAreExactInEdgesIdsAndSides) {
  write("big.csv", "x,y\n9007199254740993,9007199254740992\n9007199254740997,9007199254740997\n");
  output_of("rangefold build big.rf big.csv --keys x --id x");
  EXPECT_EQ(output_of("rangefold grid big.rf --bins x:2"),
            "x_from,x_to,count\n9007199254740993,9007199254740995,1\n9007199254740995,9007199254740997,1\n");
  EXPECT_EQ(output_of("rangefold query big.rf --id 9007199254740993 --columns x"), "x\n9007199254740993\n");
  expect_failure("rangefold query big.rf --id 9007199254740993.5", 2, "is not an id");
  expect_failure("rangefold build sides.rf big.csv --boxes side=x..y", 1, "line 2");
}

TEST_F(Command, ConditionsBesideABatchHoldOnEveryLine) {
  write("boxes.txt", "*\nlon<0\n");
  EXPECT_EQ(output_of("rangefold stats cities.rf 'lat>0' --batch boxes.txt --only sum --format csv"),
            "count,population_sum\n3,800\n2,800\n");
}

TEST_F(Command, TheAdvisedFlagsBuild) {
  write("spaced.csv", "the x,y\n1,2\n3,4\n");
  output_of(R"sh(flags=$(rangefold advise spaced.csv --keys 'the x,y' --temp . | sed -n 's/^Use: //p') &&
                 test -n "$flags" && eval "rangefold build spaced.rf spaced.csv --keys 1,2 $flags")sh");
  EXPECT_THAT(files(), ElementsAre("cities.csv", "cities.rf", "spaced.csv", "spaced.rf"));
}

TEST_F(Command, ABackupPassesThroughAPipe) {
  output_of("rangefold dump cities.rf - | rangefold restore - copy.rf");
  EXPECT_EQ(output_of("rangefold query copy.rf | sort"), output_of("rangefold query cities.rf | sort"));
}

}  // namespace
}  // namespace rangefold::testing
