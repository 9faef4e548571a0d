#pragma once

#include <gmock/gmock.h>

#include <fstream>
#include <set>
#include <string>

#include "tests/cli/process.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::StartsWith;

/// A folder with cities.csv and its index cities.rf, in which the built command runs.
class Command : public ::testing::Test {
 protected:
  void SetUp() override {
    write("cities.csv",
          "name,lat,lon,population\n"
          "Denver,39.74,-104.98,700\n"
          "Boulder,40.0,-105.27,100\n"
          "Tromsø,69.65,18.96,\n"
          "Lima,-12.05,-77.04,9000\n");
    output_of("rangefold build cities.rf cities.csv --keys lat,lon --values population");
  }

  [[nodiscard]] const std::filesystem::path& folder() const { return scratch_.path(); }
  void write(const std::string& name, const std::string& content) const {
    std::ofstream(scratch_ / name, std::ios::binary) << content;
  }
  [[nodiscard]] std::set<std::string> files() const {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(folder()))
      names.insert(entry.path().filename());
    return names;
  }

  [[nodiscard]] Outcome run(const std::string& line, Attach attach = Attach::pipes) const {
    return Process(folder(), line, attach).finish();
  }
  /// Of a line that must succeed.
  std::string output_of(const std::string& line, Attach attach = Attach::pipes) const {
    const Outcome outcome = run(line, attach);
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.err;
    return outcome.out;
  }
  void expect_failure(const std::string& line, int status, const std::string& message) const {
    const Outcome outcome = run(line);
    EXPECT_EQ(outcome.status, status) << line;
    EXPECT_THAT(outcome.err, HasSubstr(message)) << line;
  }

  /// Builds line.rf, whose keys x and y and value w run from 0 to `rows` - 1 together.
  void build_line(int rows) const {
    std::string csv = "x,y,w\n";
    for (int row = 0; row < rows; ++row) {
      const std::string number = std::to_string(row);
      csv.append(number).append(",").append(number).append(",").append(number).append("\n");
    }
    write("line.csv", csv);
    output_of("rangefold build line.rf line.csv --keys x,y --values w");
  }

 private:
  Scratch scratch_;
};

}  // namespace rangefold::testing
