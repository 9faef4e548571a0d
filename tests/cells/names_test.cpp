#include "cells/names.hpp"

#include <gtest/gtest.h>

#include <vector>

#include "rangefold/text.hpp"

namespace rangefold::cells {
namespace {

const std::vector<std::string_view> column_names = {"latitude", " LÄNGE ", "x", "X", "Population"};

TEST(Names, MatchWhateverTheirCaseAndSpacesIfThatIsUnambiguous) {
  EXPECT_EQ(match_name("population ", column_names), 4);
  EXPECT_EQ(match_name("länge", column_names), 1);
  EXPECT_EQ(match_name("X", column_names), 3);
  EXPECT_EQ(match_name(" x", column_names), std::nullopt);
  EXPECT_EQ(match_name("lat", column_names), std::nullopt);
}

TEST(Names, AnUnknownOneGetsTheNearestOrTheList) {
  const auto message = [](std::string_view name) {
    return unknown_name_message("column", name, column_names);
  };
  EXPECT_EQ(message("popualtion"), "there is no column 'popualtion'; did you mean 'Population'?");
  EXPECT_EQ(message("lat"), "there is no column 'lat'; did you mean 'latitude'?");
  EXPECT_EQ(message("z"),
            "there is no column 'z'; choose from 'latitude', ' LÄNGE ', 'x', 'X', 'Population'");
  EXPECT_EQ(message(" x"), "the column ' x' could be any of 'x', 'X'; spell it exactly");
}

TEST(PrintableText, CannotSteerATerminal) {
  EXPECT_EQ(printable("Zürich 東京"), "Zürich 東京");
  EXPECT_EQ(printable("\x1B[2J\r\n\t\x7F"), "\\x1b[2J\\r\\n\\t\\x7f");
  EXPECT_EQ(printable("\xC2\x9B\xFF\xED\xA0\x80"), "\\u009b\\xff\\xed\\xa0\\x80");
  const std::string right_to_left_override = {'\xE2', '\x80', '\xAE'};
  EXPECT_EQ(printable(right_to_left_override), "\\u202e");
}

TEST(PrintableText, ALongExcerptIsCutBetweenCharacters) {
  std::string text = "a";
  for (int i = 0; i < 1000; ++i) text += "é";
  EXPECT_LT(excerpt(text).size(), 100);
  EXPECT_TRUE(excerpt(text).ends_with("é...'"));
}

}  // namespace
}  // namespace rangefold::cells
