#include <unistd.h>

#include <csignal>

#include "rangefold/index.hpp"
#include "tests/cli/fixture.hpp"
#include "tests/support/effort.hpp"

namespace rangefold::testing {
namespace {

constexpr std::string_view one_more_city = "name,lat,lon,population\nOslo,59.91,10.75,700\n";

TEST_F(Command, ATerminalGetsATableAndAHeatMap) {
  EXPECT_THAT(output_of("rangefold query cities.rf 'lat<0'", Attach::terminal),
              HasSubstr("Lima  -12.05  -77.04"));

  const std::string grid = "rangefold grid cities.rf --bins lon:8,lat:4";
  EXPECT_THAT(output_of(grid, Attach::terminal),
              AllOf(HasSubstr("▀"), HasSubstr("\x1b[38;5;"), HasSubstr("log")));
  EXPECT_THAT(output_of("COLORTERM=truecolor " + grid, Attach::terminal), HasSubstr("\x1b[38;2;"));
  EXPECT_THAT(output_of("NO_COLOR=1 " + grid, Attach::terminal),
              AllOf(HasSubstr("@"), Not(HasSubstr("\x1b"))));
  EXPECT_EQ(run("rangefold dump cities.rf -", Attach::terminal).status, 2);
}

TEST_F(Command, SlowWorkShowsProgressOnATerminalAlone) {
  for (const Attach attach : {Attach::terminal, Attach::pipes}) {
    Process build(folder(), "rangefold build slow.rf - --keys lat --force", attach);
    build.feed(one_more_city);
    usleep(300'000);
    const Outcome outcome = build.finish();
    if (attach == Attach::terminal) {
      EXPECT_THAT(outcome.out, HasSubstr("\r\x1b[KBuilt slow.rf"));
    } else {
      EXPECT_THAT(outcome.err, StartsWith("Built slow.rf"));
    }
  }
}

TEST_F(Command, CtrlCWhileInputIsAwaitedChangesNothing) {
  const std::vector<std::pair<std::string, std::string_view>> cases{
      {"build new.rf - --keys lat", one_more_city},
      {"insert cities.rf -", one_more_city},
      {"delete cities.rf --ids -", "1\n2\n"},
      {"restore - new.rf", "\x5E\x2A\x4D\x18"}};
  for (const auto& [arguments, input] : cases) {
    Process command(folder(), "exec rangefold " + arguments);
    command.feed(input);
    command.signal(SIGINT);
    // Ctrl-C ends the program that feeds the pipe too, and that must not pass for the end of the input.
    const Outcome outcome = command.finish();
    EXPECT_EQ(outcome.status, -SIGINT) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr("interrupted"));
    EXPECT_THAT(files(), ElementsAre("cities.csv", "cities.rf"));
    EXPECT_EQ(output_of("rangefold count cities.rf"), "4\n");
  }
}

TEST_F(Command, AKilledBuildLeavesNoSpillFileAndTheNextClearsTheRest) {
  std::filesystem::create_directory(folder() / "spills");
  const std::string line = "exec rangefold build new.rf - --keys x --memory 32M --temp spills";
  std::string rows = "x\n";
  for (int row = 0; row < 400'000; ++row) rows.append(std::to_string(row)).append("\n");
  Process build(folder(), line);
  build.feed(rows);
  EXPECT_THAT(output_of("ls -l /proc/" + std::to_string(build.id()) + "/fd"), HasSubstr("/spills/"));
  build.signal(SIGKILL);
  EXPECT_EQ(build.wait().status, -SIGKILL);
  EXPECT_TRUE(std::filesystem::is_empty(folder() / "spills"));

  output_of("printf 'x\\n1\\n' | " + line);
  EXPECT_THAT(files(), ElementsAre("cities.csv", "cities.rf", "new.rf", "spills"));
}

TEST_F(Command, TheOfflineToolsKeepTheSmallestBudget) {
  if (rangefold::testing::is_sanitized) GTEST_SKIP() << "a sanitizer's own memory passes any limit";
  // The rows alone take 60 MB.
  build_line(1'500'000);
  for (const std::string tool :
       {"dump line.rf backup", "restore backup restored.rf", "salvage restored.rf saved.rf",
        "rebuild saved.rf --tree none", "check saved.rf"}) {
    output_of("ulimit -d 49152; rangefold " + tool + " --memory 32M");
  }
  EXPECT_EQ(output_of("rangefold count saved.rf 'x>=1000'"), "1499000\n");
}

TEST_F(Command, ASecondWriterSaysOnceThatItWaitsAndCanBeInterrupted) {
  Transaction first = Index::open(folder() / "cities.rf").write();
  Process patient(folder(), "rangefold delete cities.rf 'lat<0'");
  Process impatient(folder(), "exec rangefold delete cities.rf --all");
  patient.await("waiting");
  impatient.await("waiting");
  impatient.signal(SIGINT);
  EXPECT_EQ(impatient.wait().status, -SIGINT);

  first.rollback();
  const Outcome outcome = patient.finish();
  EXPECT_EQ(outcome.out, "1\n");
  EXPECT_EQ(outcome.err, "rangefold: waiting for another writer to finish...\n");
  output_of("rangefold check cities.rf");
}

TEST_F(Command, FinishesItsMergesAfterItsCommitOrLeavesThemToTheNext) {
  build_line(80'000);
  const auto runs = [&] { return Index::open(folder() / "line.rf").read().info().run_rows; };
  // The limit on the file's size leaves room for the new rows, and not for merging them.
  const std::uintmax_t limit_blocks = file_size(folder() / "line.rf" / "pages-1") * 3 / 2 / 512;
  const Outcome full = run("head -n 12001 line.csv > more.csv; ulimit -f " + std::to_string(limit_blocks) +
                           "; rangefold insert line.rf more.csv");
  EXPECT_EQ(full.status, 0);
  EXPECT_THAT(full.err, HasSubstr("the change is stored, but a later command must finish merging it"));
  EXPECT_EQ(runs(), (std::vector<std::uint64_t>{80'000, 12'000}));

  // Nor does a merge in the background stop the commits that follow it.
  const Outcome steps =
      run("cp -r line.rf steps.rf; ulimit -f " + std::to_string(limit_blocks) +
          "; head -n 200 more.csv | rangefold insert steps.rf - --commit-every 1 | tail -n 1");
  EXPECT_EQ(steps.out, "committed 199\n");
  EXPECT_THAT(steps.err, HasSubstr("merg"));

  EXPECT_THAT(run("rangefold delete line.rf x=7 --explain").err, HasSubstr("merged 2 runs"));
  EXPECT_EQ(runs(), std::vector<std::uint64_t>{91'998});
  EXPECT_THAT(output_of("rangefold info line.rf"), ::testing::Not(HasSubstr("merging")));
  output_of("rangefold check line.rf");
}

TEST_F(Command, AClosedPipeIsQuietButAFullDiskIsNot) {
  build_line(30'000);
  const Outcome cut = run("{ rangefold query line.rf; echo status $? >&2; } | head -n 1");
  EXPECT_EQ(cut.out + cut.err, "x,y,w\nstatus 0\n");

  expect_failure("rangefold count line.rf > /dev/full", 1, "No space left");
  expect_failure("rangefold count line.rf >&-", 1, "standard output");
  expect_failure("ulimit -f 512; rangefold query line.rf --format jsonl > rows.jsonl", 1, "too large");
  expect_failure("rangefold delete line.rf x=1 > /dev/full", 0, "the change is stored");
  output_of("rangefold check line.rf");
}

TEST_F(Command, FrozenReadsWithoutWritePermission) {
  // Root heeds permissions only once it has given up overriding them.
  const std::string limited =
      geteuid() == 0 ? "setpriv --bounding-set -dac_override --inh-caps -dac_override " : "";
  output_of("chmod -R a-w cities.rf");
  const bool permissions_hold = run(limited + "test ! -w cities.rf").status == 0;
  if (permissions_hold) {
    expect_failure(limited + "rangefold count cities.rf", 1, "--frozen");
    EXPECT_EQ(output_of(limited + "rangefold count cities.rf --frozen"), "4\n");
    output_of(limited + "rangefold check cities.rf --frozen");
    output_of(limited + "rangefold dump cities.rf cities.backup --frozen");
  }
  output_of("chmod -R u+w cities.rf");
  if (!permissions_hold) GTEST_SKIP() << "this user cannot be denied write permission";
}

TEST_F(Command, DamageIsStatus3) {
  build_line(5000);
  output_of("truncate --size 8192 line.rf/pages-*");
  expect_failure("rangefold check line.rf", 3, "salvage");
  expect_failure("rangefold query line.rf", 3, "line.rf");
}

}  // namespace
}  // namespace rangefold::testing
