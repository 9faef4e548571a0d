#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

using Names = std::vector<std::string>;

TEST(Dialect, TheSeparatorIsTheOneThatGivesNumbers) {
  EXPECT_EQ(read_table("1,5;2,5\n3,5;4,5\n").rows, (TextRows{{"1,5", "2,5"}, {"3,5", "4,5"}}));
  EXPECT_EQ(read_table("1,2,a;b\n3,4,c;d\n").rows, (TextRows{{"1", "2", "a;b"}, {"3", "4", "c;d"}}));
  EXPECT_EQ(read_table("1,5 2,5\n3,5 4,5\n").rows, (TextRows{{"1,5", "2,5"}, {"3,5", "4,5"}}));
  EXPECT_EQ(read_table("start time\tx\n2020-01-01 10:00\t5\n").names, (Names{"start time", "x"}));
}

TEST(Dialect, SpacesAndTabsTogetherAreOneSeparator) {
  const TextTable table = read_table("   x     y  name\n 1.5 \t 2 \"New York\" \n10.5    20  Rome\n");
  EXPECT_EQ(table.names, (Names{"x", "y", "name"}));
  EXPECT_EQ(table.rows, (TextRows{{"1.5", "2", "New York"}, {"10.5", "20", "Rome"}}));
}

TEST(Dialect, OneColumnKeepsItsSpacesAndDecimalCommas) {
  EXPECT_EQ(read_table("t\n2020-01-01 10:00\n2020-01-02 11:00\n").rows,
            (TextRows{{"2020-01-01 10:00"}, {"2020-01-02 11:00"}}));
  EXPECT_EQ(read_table("x\n1,5\n2,5\n").rows, (TextRows{{"1,5"}, {"2,5"}}));
  EXPECT_EQ(read_table("x\n1\n2\n3\n4,5\n").rows.back(), (Names{"4", "5"}));
}

TEST(Dialect, ASpaceAfterEachSeparatorIsNoPartOfTheText) {
  EXPECT_EQ(read_table("x, note\n1, \"a, b\"\n2,  c\n").rows, (TextRows{{"1", "a, b"}, {"2", " c"}}));
  EXPECT_EQ(read_table("x,note\n1, a \n").rows, (TextRows{{"1", " a "}}));
}

TEST(Dialect, TheWantedNamesFindTheHeaderBelowAnything) {
  const TextTable table =
      read_table("Exported,2020-01-01,\nlat,47.3,\nPlace,Position,Position\nname,Lat,Lon\nBern,46.9,7.4\n",
                 {.names = {"lat", "lon"}});
  EXPECT_EQ(table.names, (Names{"name", "Lat", "Lon"}));
  EXPECT_EQ(table.lines, std::vector<std::uint64_t>{5});
  EXPECT_EQ(read_table("land,2019,2020\nPeru,1,2\n", {.names = {"2020"}}).rows.size(), 1);
}

TEST(Dialect, ATitleMayHoldTheSeparator) {
  EXPECT_EQ(read_table("Sales, by region\n\nx,y\n1,2\n").names, (Names{"x", "y"}));
  EXPECT_EQ(read_table("Report,2020\nx,y\n1.5,2.5\n4.5,5.5\n").names, (Names{"x", "y"}));
  EXPECT_EQ(read_table("Sales, by region\nx,y,z\n1,2,3\n").names, (Names{"x", "y", "z"}));
}

TEST(Dialect, YearsAndDatesAreNamesOnlyAboveOtherNumbers) {
  EXPECT_EQ(read_table("Ann,1985,1990\nBob,1970,1960\n").rows.size(), 2);
  EXPECT_EQ(read_table("a,1900,1910\nb,1905,1950\nc,1920,1975\n").rows.size(), 3);
  EXPECT_EQ(read_table("land,1990,2000,2015\nDE,1,2,3\nFR,4,5,6\n").names.front(), "land");
  EXPECT_EQ(read_table("land,2020-01,2020-02\nDE,1,2\nFR,4,5\n").names.back(), "2020-02");
}

TEST(Dialect, WholeNumbersBetweenCommasAreNoDecimals) {
  const TextTable frame = read_table(",n\n0,10\n1,25\n");
  EXPECT_EQ(frame.names, (Names{"", "n"}));
  EXPECT_EQ(frame.rows, (TextRows{{"0", "10"}, {"1", "25"}}));
  EXPECT_EQ(read_table("# made by a tool\n1,20\n3,40\n").rows, (TextRows{{"1", "20"}, {"3", "40"}}));
  EXPECT_EQ(read_table("a,b\n1,x y\n3,4\n").rows, (TextRows{{"1", "x y"}, {"3", "4"}}));
}

TEST(Dialect, NoRowOfTextIsTakenForATitleOrUnits) {
  for (const char* bytes : {"name,city\r\r\nann,rome\r\r\nbob,oslo\r\r\ncy,rome\r\r\n",
                            "name,city\n\nann,rome\nbob,oslo\ncy,rome\n", ",a,b\nr,x,y\ns,x,z\nt,x,z\n",
                            "gene,chromosome\nA,X\nB,1\nC,X\n"})
    EXPECT_EQ(read_table(bytes).rows.size(), 3) << bytes;
  EXPECT_EQ(read_table("gene,chromosome\nA,X\nB,1\nC,2\nD,X\nE,1\nF,1\n").rows.size(), 6);
  EXPECT_EQ(read_table("name,score\nann,\nbob,n.d.\ncy,4\ndi,5\n", {.names = {"name", "score"}}).rows.size(),
            4);
}

TEST(Dialect, ColoursAndMissingCellsAreNoComments) {
  EXPECT_EQ(read_table("1,2\n#N/A,3\n#4,5\n6,7\n").rows, (TextRows{{"1", "2"}, {"#N/A", "3"}, {"6", "7"}}));
  EXPECT_EQ(read_table("#ff0000,1,2\nred,3,4\n#00ff00,5,6\n").rows.size(), 3);
}

TEST(Dialect, AHeaderMayHideInAComment) {
  EXPECT_EQ(read_table("#code\tland\nAD\tAndorra\nAE\tEmirates\n").rows.size(), 2);
  EXPECT_EQ(read_table("#lat,lon\n47.1,8.2\n").names, (Names{"lat", "lon"}));
  EXPECT_EQ(read_table("# x and y in metres\n# x y\n1 2\n", {.names = {"x", "y"}}).names, (Names{"x", "y"}));
  EXPECT_EQ(read_table("#x,y\n1,2\n", {.names = {"x", "y"}}).names, (Names{"x", "y"}));
  EXPECT_EQ(read_table("#,x\n1,2\n", {.names = {"x"}}).names, (Names{"#", "x"}));
}

TEST(Dialect, NoRowOfAHeaderlessFileIsTakenForAHeaderOrATitle) {
  EXPECT_EQ(read_table("5,,,\n1,2,3,4\n").rows.size(), 2);
  EXPECT_EQ(read_table("#f00,1,2\n#0f0,3,4\n", {.typed_columns = {1, 2}}).rows.size(), 2);
  EXPECT_EQ(read_table("1,a\n2,x\n3,b\n", {.names = {"x", "note"}, .typed_columns = {0}}).rows.size(), 3);
  EXPECT_EQ(read_table("# made today\nPoints\n1,2\n3,4\n", {.typed_columns = {0, 1}}).rows.size(), 2);
}

TEST(Dialect, FlagsOverruleDetection) {
  EXPECT_EQ(read_table("0,1\n5,6\n0,1\n", {.header = true}).rows, (TextRows{{"5", "6"}, {"0", "1"}}));
  EXPECT_EQ(read_table("a,b\n5,6\n", {.header = false}).rows.size(), 2);
  EXPECT_EQ(read_table("a:b,c\n1:2,3\n", {.separator = ':'}).names, (Names{"a", "b,c"}));
}

TEST(Dialect, AHeaderThatComesAgainIsPassedOver) {
  EXPECT_EQ(read_table("\uFEFFx,y\n1,2\n\uFEFFx,y\n3,4\n").rows, (TextRows{{"1", "2"}, {"3", "4"}}));
}

TEST(Quotes, ThoseThatEncloseNoCellAreText) {
  EXPECT_EQ(read_table("x,note\n1,12\" pizza\n2,\"Big\" Joe\n").rows,
            (TextRows{{"1", "12\" pizza"}, {"2", "\"Big\" Joe"}}));
  EXPECT_EQ(read_table("x\ty\tnote\n1\t2\t\"open\n3\t4\t5\"\n5\t6\t\"last\n").rows,
            (TextRows{{"1", "2", "\"open"}, {"3", "4", "5\""}, {"5", "6", "\"last"}}));
}

TEST(Quotes, BackslashesEscapeThemWhereNothingElseMakesSense) {
  EXPECT_EQ(read_table("x,note\n1,\"say \\\"hi\\\", twice\"\n2,\"C:\\\"\n").rows,
            (TextRows{{"1", "say \"hi\", twice"}, {"2", "C:\\"}}));
}

TEST(Quotes, OneThatNeverClosesIsRefusedWithItsLine) {
  EXPECT_TRUE(is_unreadable("x,note\n1,a\n2,\"open\n3,b\n", {"t.csv, line 3", "never closes"}));
  EXPECT_TRUE(is_unreadable("x,note\n1,\"open\n2,\"b\"\n", {"line 2", "never closes"}));
}

TEST(Json, NamesAreColumnsInAnyOrderAndValuesKeepTheirText) {
  const TextTable table = read_table(R"({"x": 18446744073709551617, "s": "a\n\u00e9\ud83d\ude00\ud800"}

{"s": null, "deep": {"a": ["}"]}, "x": -Infinity})");
  EXPECT_EQ(table.names, (Names{"x", "s", "deep"}));
  EXPECT_EQ(table.rows,
            (TextRows{{"18446744073709551617", "a\né😀\uFFFD"}, {"-Infinity", "", R"({"a": ["}"]})"}}));
  EXPECT_EQ(table.lines, (std::vector<std::uint64_t>{1, 3}));
}

TEST(Json, CommentLinesAndCommasAtTheEndArePassedOver) {
  EXPECT_EQ(read_table("# today\n// by hand\n{\"x\": 1,},\n# more\n{\"x\": 2}\n").rows,
            (TextRows{{"1"}, {"2"}}));
}

TEST(Json, AnArrayOfObjectsIsATable) {
  const TextTable table = read_table("[\n  {\n    \"x\": 1\n  },\n  {\"x\": 2}\n]\n");
  EXPECT_EQ(table.rows, (TextRows{{"1"}, {"2"}}));
  EXPECT_EQ(table.lines, (std::vector<std::uint64_t>{2, 5}));
  EXPECT_TRUE(is_unreadable("[{\"x\": 1},", {"cut off"}));
  EXPECT_TRUE(is_unreadable("{\n  \"type\": \"Settings\"\n}", {"one object a line"}));
}

}  // namespace
}  // namespace rangefold::testing
