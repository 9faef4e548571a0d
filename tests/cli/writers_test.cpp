#include <gmock/gmock.h>
#include <sys/mman.h>
#include <unistd.h>

#include <limits>
#include <nlohmann/json.hpp>
#include <random>

#include "cli/output/json.hpp"
#include "cli/output/row_writer.hpp"
#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

using namespace std::string_view_literals;
using Table = std::vector<std::vector<Cell>>;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// An Output whose flushed bytes can be read back.
class Capture {
 public:
  explicit Capture(std::optional<Terminal> terminal = {}) : output_(file_, "memory", terminal) {}
  ~Capture() { close(file_); }

  Output& output() { return output_; }
  [[nodiscard]] std::string flushed() const {
    std::string text(static_cast<std::size_t>(lseek(file_, 0, SEEK_END)), '\0');
    EXPECT_EQ(pread(file_, text.data(), text.size(), 0), std::ssize(text));
    return text;
  }

 private:
  int file_ = memfd_create("capture", MFD_CLOEXEC);
  Output output_;
};

std::string printed(RowFormat format, const std::vector<Column>& columns, const Table& rows,
                    std::optional<Terminal> terminal = {}) {
  Capture capture(terminal);
  const auto writer = make_row_writer(format, columns, capture.output());
  for (const std::vector<Cell>& row : rows) writer->write(row);
  writer->finish();
  capture.output().flush();
  return capture.flushed();
}

TEST(Csv, QuotesOnlyWhatAReaderWouldChange) {
  const Table rows{{"plain"sv, 6.0}, {"a,b"sv, Cell()},  {"say \"hi\""sv, -infinity},
                   {"cr\r"sv, 0.1},  {" pad"sv, Cell()}, {"#1"sv, Cell()}};
  EXPECT_EQ(printed(RowFormat::csv, {{"a\nb"}, {"x", Type::floating}}, rows),
            "\"a\nb\",x\nplain,6.0\n\"a,b\",\n\"say \"\"hi\"\"\",-inf\n\"cr\r\",0.1\n\" pad\",\n\"#1\",\n");
}

TEST(Csv, ALoneBlankCellIsNotAnEmptyLine) {
  EXPECT_EQ(printed(RowFormat::csv, {{"a"}}, {{Cell()}, {""sv}}), "a\n\"\"\n\"\"\n");
}

TEST(Csv, EscapesControlCharactersOnATerminal) {
  EXPECT_EQ(printed(RowFormat::csv, {{"a\a"}}, {{"\x1b[2J"sv}}, Terminal()), "a\\x07\n\\x1b[2J\n");
}

TEST(Excel, DefusesFormulasInTextAndHeadersButLeavesNumbers) {
  const Table rows{{"=1+1"sv, std::int64_t{-5}}, {" @cmd"sv, -infinity}, {"-2+3"sv, Cell()},
                   {"-2.5"sv, Cell()},           {"\t+1"sv, Cell()},     {"é;=1"sv, Cell()}};
  EXPECT_EQ(printed(RowFormat::excel, {{"=A1"}, {"n", Type::floating}}, rows),
            "\xEF\xBB\xBF\"'=A1\",n\r\n\"'=1+1\",-5\r\n\"' @cmd\",\"'-inf\"\r\n\"'-2+3\",\r\n-2.5,\r\n"
            "\"'\t+1\",\r\n\"é;=1\",\r\n");
}

TEST(JsonLines, SpellsEachTypeOfCell) {
  const Table rows{{std::int64_t{7}, 6.0, infinity, Cell(), Time(std::chrono::seconds(1)), true, "007"sv}};
  EXPECT_EQ(printed(RowFormat::jsonl, {{"i"}, {"f"}, {"big"}, {"gap"}, {"t"}, {"b"}, {"\"s\""}}, rows),
            R"({"i":7,"f":6.0,"big":"inf","gap":null,"t":"1970-01-01T00:00:01Z","b":true,"\"s\"":"007"})"
            "\n");
}

TEST(Json, AnyBytesMakeAValidStringAndUtf8ReadsBack) {
  const std::vector<std::string_view> valid{"a",    "\"", "\\",     "\n",     "\0"sv, "\x1b",
                                            "\x7f", "é",  "\u009b", "\u2028", "😀"};
  const std::vector<std::string_view> invalid{"\xff", "\xc3 ", "\xed\xa0\x80", "\xf4\x90\x80\x80",
                                              "\xc0\xaf"};
  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text;
    for (int piece = 0; piece < 6; ++piece) text += valid[random() % valid.size()];
    std::string json;
    append_json_string(json, text);
    ASSERT_EQ(nlohmann::json::parse(json).get<std::string>(), text);
    for (const std::string_view control : {"\x1b", "\x7f", "\u009b"})
      ASSERT_EQ(json.find(control), std::string::npos);

    text.insert(random() % text.size(), invalid[random() % invalid.size()]);
    json.clear();
    append_json_string(json, text);
    ASSERT_TRUE(nlohmann::json::accept(json)) << json;
  }
}

TEST(Json, KeepsAll128BitsAndPlacesCommas) {
  std::string json;
  JsonWriter(json)
      .begin_object()
      .key("a")
      .texts({"x", "y"})
      .key("b")
      .texts({})
      .key("sum")
      .integer(-(Int128{1} << 100))
      .end_object();
  EXPECT_EQ(json, R"({"a":["x","y"],"b":[],"sum":-1267650600228229401496703205376})");
}

TEST(Table, AlignsByDisplayWidthAndEscapes) {
  const Table rows{{"東京"sv, std::int64_t{14}}, {"e\u0301\n"sv, std::int64_t{1234}}, {"Lima"sv, Cell()}};
  EXPECT_EQ(printed(RowFormat::table, {{"city"}, {"n", Type::integer}}, rows),
            "city     n\n"
            "----  ----\n"
            "東京    14\n"
            "e\u0301\\n   1234\n"
            "Lima\n");
}

TEST(Table, CutsTextToFitATerminalButNeverNumbersOrPipedText) {
  const std::vector<Column> columns{{"note"}, {"n", Type::integer}};
  const Table rows{{"abcdefghijklmnopqrstuvwxyz"sv, std::int64_t{123456789012345}}};
  EXPECT_THAT(printed(RowFormat::table, columns, rows, Terminal{.columns = 30}),
              ::testing::EndsWith("\nabcdefghijkl…  123456789012345\n"));
  EXPECT_THAT(printed(RowFormat::table, columns, rows), ::testing::HasSubstr("xyz"));
}

TEST(RowWriters, PrintLongBeforeTheLastRow) {
  for (const RowFormat format : {RowFormat::csv, RowFormat::excel, RowFormat::jsonl, RowFormat::table}) {
    Capture capture;
    const auto writer = make_row_writer(format, {{"n", Type::integer}}, capture.output());
    for (std::int64_t row = 0; row < 50'000; ++row) writer->write(std::vector<Cell>{row});
    EXPECT_THAT(capture.flushed(), ::testing::HasSubstr("30000"));
  }
}

TEST(Wording, SpellsNumbersSizesAndShellWords) {
  EXPECT_EQ(counted(1, "row"), "1 row");
  EXPECT_EQ(counted(1'234'567, "row"), "1,234,567 rows");
  EXPECT_EQ(readable_size(1023), "1023 B");
  EXPECT_EQ(readable_size(3 << 19), "1.5 MiB");
  EXPECT_EQ(shell_word("lat,lon"), "lat,lon");
  EXPECT_EQ(shell_word("it's $HOME"), R"('it'\''s $HOME')");
}

}  // namespace
}  // namespace rangefold::cli
