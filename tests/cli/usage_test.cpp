#include <csignal>
#include <sstream>

#include "cli/output/wording.hpp"
#include "tests/cli/fixture.hpp"

namespace rangefold::testing {
namespace {

/// The first word of each line that starts with two spaces and a letter, but for the examples.
std::vector<std::string> commands_in(const std::string& overview) {
  std::vector<std::string> names;
  for (const std::string& line : cli::split(overview.substr(0, overview.find("Examples:")), '\n')) {
    if (line.starts_with("  ") && line[2] != ' ') names.push_back(cli::split(line.substr(2), ' ').front());
  }
  return names;
}

TEST_F(Command, EveryCommandHasHelpWhoseExamplesRun) {
  write("more.csv", "name,lat,lon,population\nOslo,59.91,10.75,700\n");
  write("areas.csv", "west,east,south,north\n1,2,3,4\n");
  write("boxes.txt", "lat>0\n*\n");
  write("ids.txt", "2\n");
  std::filesystem::remove_all(folder() / "cities.rf");

  const std::vector<std::string> names = commands_in(output_of("rangefold --help"));
  EXPECT_EQ(names.size(), 21U);
  for (const std::string& name : names) {
    int examples = 0;
    for (const std::string& line : cli::split(output_of("rangefold " + name + " --help"), '\n')) {
      EXPECT_LE(line.size(), 80U) << line;
      if (!line.starts_with("  rangefold " + name)) continue;
      if (name == "serve") {
        Process server(folder(), "exec" + line);
        server.await("/?token=");
        server.signal(SIGTERM);
        EXPECT_EQ(server.wait().status, -SIGTERM) << line;
      } else {
        output_of(line);
      }
      ++examples;
    }
    EXPECT_GT(examples, 0) << name;
  }
}

TEST_F(Command, TheReferenceNamesEveryCommandAndFlag) {
  std::ostringstream reference;
  reference << std::ifstream(RANGEFOLD_SOURCE_DIR "/docs/commands.md").rdbuf();
  for (const std::string& name : commands_in(output_of("rangefold help"))) {
    EXPECT_NE(reference.str().find("`" + name + " "), std::string::npos) << name;
    for (const std::string& line : cli::split(output_of("rangefold help " + name), '\n')) {
      if (!line.starts_with("  --")) continue;
      const std::string flag = cli::split(line.substr(2), ' ').front();
      EXPECT_NE(reference.str().find(flag), std::string::npos) << flag;
    }
  }
}

TEST_F(Command, PrintsItsVersion) {
  EXPECT_THAT(output_of("rangefold --version"),
              ::testing::MatchesRegex("rangefold [0-9]+\\.[0-9]+\\.[0-9]+\n"));
}

TEST_F(Command, BadUsageIsStatus2AndNamesTheMistake) {
  expect_failure("rangefold", 2, "Usage");
  expect_failure("rangefold cuont cities.rf", 2, "'count'");
  expect_failure("rangefold count", 2, "INDEX is required");
  expect_failure("rangefold count cities.rf --explian", 2, "'--explain'");
  expect_failure("rangefold count cities.rf --plan", 2, "--plan needs a value");
  expect_failure("rangefold count cities.rf lat>60", 2, "redirections");
  expect_failure("rangefold delete cities.rf ''", 2, "not a condition");
  expect_failure("rangefold count cities.rf --plan --explain", 2, "--plan needs a value");
  expect_failure("rangefold count cities.rf --plan best", 2, "'tree'");
  expect_failure("rangefold info cities.rf other.rf", 2, "'other.rf'");
  expect_failure("rangefold query cities.rf --limit -1", 2, "--limit");
  expect_failure("rangefold query cities.rf --format xml", 2, "'xml'");
  expect_failure("rangefold query cities.rf --columns nmae", 2, "'name'");
  expect_failure("rangefold stats cities.rf --only median", 2, "'median'");
  expect_failure("rangefold quantile cities.rf lat 1.5", 2, "from 0 to 1");
  expect_failure("rangefold nearest cities.rf", 2, "--to");
  expect_failure("rangefold ecdf cities.rf --at lat", 2, "KEY=NUMBER");
  expect_failure("rangefold grid cities.rf --bins lat:0", 2, "bins");
  expect_failure("rangefold delete cities.rf --all 'lat>0'", 2, "one way");
  expect_failure("rangefold check cities.rf --memory 1M", 2, "32M");
  expect_failure("rangefold insert cities.rf cities.csv --header --no-header", 2, "together");
  EXPECT_EQ(output_of("rangefold count cities.rf"), "4\n");
}

TEST_F(Command, OperandsAreNeverMistakenForFlags) {
  write("[a,b]", "-x,y\n-5,1\n3,2\n");
  output_of("rangefold build count '[a,b]' --keys -x,y --wrap y=-10..10");
  EXPECT_EQ(output_of("rangefold count --plan rows count -x=-5..-1 --explain 'y>-.5'"), "1\n");
  EXPECT_EQ(output_of("rangefold quantile count y -0"), "1\n");
  EXPECT_EQ(output_of("rangefold quantile count -- -x 0"), "-5\n");
}

TEST_F(Command, MessagesNeverCarryControlCharacters) {
  for (const char* line : {"rangefold count '\x1b[2J'", "rangefold count cities.rf '--\x1b[2J'",
                           "rangefold build '\x1b[2J.rf' cities.csv --keys '\x1b[2J=lat'",
                           "rangefold info '\x1b[2J.rf'", "rangefold check '\x1b[2J.rf'"}) {
    const Outcome outcome = run(line);
    EXPECT_THAT(outcome.out + outcome.err, AllOf(HasSubstr("\\x1b[2J"), Not(HasSubstr("\x1b")))) << line;
  }
}

}  // namespace
}  // namespace rangefold::testing
