#include "tests/import/archives.hpp"
#include "tests/import/fixture.hpp"
#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

std::string word_cell(const std::string& text) {
  return R"(<c t="inlineStr"><is><t>)" + text + "</t></is></c>";
}

std::string number_cell(const std::string& number, int style = 0) {
  return R"(<c s=")" + std::to_string(style) + R"("><v>)" + number + "</v></c>";
}

std::string row_of(const std::string& cells) {
  return "<row>" + cells + "</row>";
}

std::string workbook_of(const WorkbookParts& parts) {
  return zipped(parts.files());
}

std::string sheet_of(const std::string& rows) {
  return workbook_of({{{"Sheet", rows}}});
}

TEST_F(Import, ASheetsCellsAreWhatATextFileWouldHave) {
  const std::pair<std::string, std::string> cases[] = {
      {number_cell("4.7000000000000002"), "4.7"},
      {number_cell("1E+3"), "1000"},
      {number_cell("9007199254740993"), "9007199254740993"},
      {number_cell("501", 4), "00501"},
      {number_cell("2.5", 5), "2.5"},
      {number_cell("44259", 1), "2021-03-04"},
      {number_cell("44259.212499999994", 1), "2021-03-04 05:06:00"},
      {number_cell("44259.00000144", 2), "2021-03-04 00:00:00.124"},
      {number_cell("59", 1), "1900-02-28"},
      {number_cell("61", 1), "1900-03-01"},
      {number_cell("-1", 1), "1899-12-29"},
      {number_cell("0.75", 3), "18:00:00"},
      {R"(<c t="b"><v>1</v></c>)", "TRUE"},
      {R"(<c t="e"><f>1/0</f><v>#DIV/0!</v></c>)", "#DIV/0!"},
      {R"(<c><f>A1*2</f><v>6</v></c>)", "6"},
      {R"(<c><f>A1*2</f><v/></c>)", "#UNCALCULATED!"},
      {R"(<c t="s"><v>0</v></c>)", "a &\r_x0041_ b"},
      {R"(<x:c r="B9" t="s"><x:v>1</x:v></x:c>)", "東京"}};
  std::string sheet = row_of(word_cell("x") + word_cell("cell"));
  Lines expected;
  for (const auto& [xml, text] : cases) {
    sheet += row_of(number_cell("1") + xml);
    expected.push_back("1|" + text);
  }
  build(workbook_of({{{"Sheet", sheet}},
                     "<si><r><t>a &amp;_x000D_</t></r><r><rPr><b/></rPr><t>_x005F_x0041_ b</t></r></si>"
                     "<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si>"}),
        {.keys = {"x"}});
  EXPECT_EQ(rows(), expected);
}

TEST_F(Import, DatesAreTimesInBothSystemsAndInAnyZone) {
  const std::string sheet = row_of(word_cell("t")) + row_of(number_cell("44259.5", 2));
  build(sheet_of(sheet), {.keys = {"t"}}, {.zone = "Europe/Berlin"});
  insert(workbook_of({.sheets = {{"Sheet", sheet}}, .properties = R"(<workbookPr date1904="1"/>)"}));
  EXPECT_EQ(rows(), (Lines{"2021-03-04T11:00:00Z", "2025-03-05T12:00:00Z"}));
}

TEST_F(Import, ASheetsNumbersKeepTheirPointBesideTextWithDecimalCommas) {
  build(sheet_of(row_of(word_cell("x")) + row_of(number_cell("1.234")) + row_of(word_cell("2,5")) +
                 row_of(word_cell("1.234"))),
        {.keys = {"x"}});
  EXPECT_EQ(rows(), (Lines{"1.234", "2.5", "1234.0"}));
}

TEST_F(Import, TheFirstSheetWithATableIsReadBelowItsTitle) {
  const auto table = [](const std::string& number) {
    return row_of(word_cell("Fares")) + R"(<row r="4">)" + word_cell("x") + word_cell("y") + "</row>" +
           row_of(number_cell(number) + number_cell("2"));
  };
  const std::string book = workbook_of({{{"Empty", ""},
                                         {"Notes", row_of(word_cell("About")) + row_of(word_cell("x"))},
                                         {"Fares", table("1")},
                                         {"More", table("0.5")}}});
  EXPECT_TRUE(mentions(build(book, {.keys = {"x"}}).guesses, "the sheet 'Fares'"));
  EXPECT_EQ(rows(), Lines{"1|2"});
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"more.csv, row 5", "fraction"},
                         [&] { insert(book, {.sheet = "more"}); }));
  EXPECT_TRUE(build_fails(ErrorCode::invalid_argument, {"did you mean 'More'"}, book, {.keys = {"x"}},
                          {.sheet = "Mor"}));
}

TEST_F(Import, AWorkbookThatIsDamagedOrPastALimitIsRefused) {
  const std::string header = row_of(word_cell("x")) + row_of(number_cell("1"));
  const std::pair<std::string, const char*> cases[] = {
      {header + "<row><c>", "damaged"},
      {"<row", "damaged"},
      {header + row_of(R"(<c t="s"><v>7</v></c>)"), "damaged"},
      {header + row_of(R"(<c r="B3"><v>1</v></c><c r="A3"><v>1</v></c>)"), "out of order"},
      {header + row_of(R"(<c r="XFD3"><v>1</v></c>)"), "limit of 4096 columns"},
      {header + repeated("<a>", 100), "limit of 64"},
      {header + "<a b=\"" + std::string(3 << 20, 'c') + "\"/>", "limit of 2 MiB"},
      {"", "empty"}};
  for (const auto& [sheet, words] : cases)
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"t.csv", words}, sheet_of(sheet), {.keys = {"x"}}))
        << words;

  Files parts = WorkbookParts{{{"Sheet", header}}}.files();
  parts.front().second.insert(0, R"(<!DOCTYPE a [<!ENTITY b "c">]>)");
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"document type"}, zipped(parts), {.keys = {"x"}}));

  const auto wordy = file(
      workbook_of({{{"Sheet", header}}, repeated("<si><t>" + std::string(1 << 20, 'a') + "</t></si>", 12)}));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"limit of 10 MiB", "`memory`"}, [&] {
    build_from_files(index_path_, {wordy}, {.keys = {"x"}}, {},
                     {.resources = {.memory_bytes = min_memory_bytes}});
  }));
}

}  // namespace
}  // namespace rangefold::testing
