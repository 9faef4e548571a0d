#include "rangefold/schema.hpp"
#include "tests/import/packing.hpp"
#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

/// Its start, and then one byte for ever.
class EndlessSource : public import::Source {
 public:
  EndlessSource(std::string_view start, char filler) : start_(start), filler_(filler) {}

  std::size_t read(std::span<char> into) override {
    if (const std::size_t size = start_.read(into); size != 0) return size;
    std::ranges::fill(into, filler_);
    return into.size();
  }

 private:
  import::MemorySource start_;
  char filler_;
};

TEST(Encodings, AnotherScriptIsRefusedUntilItIsNamed) {
  for (const auto& [encoding, word] : {std::pair("windows-1251", "Москва"), std::pair("GBK", "北京市海淀区"),
                                       std::pair("shift_jis", "東京都のデータ")}) {
    const std::string bytes = encoded("x,name\n" + repeated("1,a\n", 50'000) + "2," + word + "\n", encoding);
    EXPECT_TRUE(is_unreadable(bytes, {"`encoding"})) << encoding;
    EXPECT_EQ(read_table(bytes, {}, {.encoding = encoding}).rows.back()[1], word);
  }
}

TEST(Encodings, AStrayByteInUtf8IsWindows1252) {
  EXPECT_EQ(read_table("x,name\n1,Z\xFCrich\n2,São\n").rows, (TextRows{{"1", "Zürich"}, {"2", "São"}}));
  EXPECT_TRUE(is_unreadable("x,name\n1,a\n2,Z\xFCrich\n", {"line 3", "\\xfc"}, {.encoding = "UTF-8"}));
}

TEST(Encodings, AnUnknownNameIsBadUsage) {
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"klingon"},
                         [] { read_table("x\n", {}, {.encoding = "klingon"}); }));
  EXPECT_EQ(read_table("\xE9\n", {}, {.encoding = "latin-1"}).names.front(), "é");
}

TEST(Refusals, EmptyAndBinaryFilesSayWhatTheyAre) {
  for (const std::string& bytes : {std::string(), std::string("\uFEFF\r\n , \n"), gzipped("")}) {
    EXPECT_TRUE(is_unreadable(bytes, {"t.csv", "empty"}));
  }
  EXPECT_TRUE(is_unreadable("\xD0\xCF\x11\xE0 and so on", {"workbook", "save it as .xlsx"}));
  EXPECT_TRUE(is_unreadable(gzipped("\x93NUMPY\x01"), {"NumPy", "Python"}));
  std::mt19937 random(4);
  std::string noise(5000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"binary"}, [&] { read_table(noise); }));
}

TEST(Refusals, CompressedDataThatIsCutAnywhereIsRefused) {
  const std::string table = "x,y\n" + repeated("1,2\n3,4\n", 50);
  for (const std::string& bytes : {gzipped(table), zstd_packed(table)}) {
    for (std::size_t size = 4; size < bytes.size(); ++size) {
      EXPECT_TRUE(is_unreadable(bytes.substr(0, size), {"t.csv", "cut off"})) << size;
    }
    EXPECT_TRUE(is_unreadable(bytes + "more text", {"damaged"}));
  }
}

TEST(Limits, ACellOf16MebibytesIsRead) {
  const std::string cell(std::size_t{16} << 20, 'a');
  EXPECT_EQ(read_table("x,note\n1,\"" + cell + "\"\n2,b\n").rows, (TextRows{{"1", cell}, {"2", "b"}}));
  EXPECT_EQ(read_table("{\"x\":1,\"note\":\"" + cell + "\"}\n").rows, (TextRows{{"1", cell}}));
}

TEST(Limits, AnEndlessRowIsRefused) {
  for (const auto& [start, filler] :
       {std::pair("x,note\n1,", 'a'), std::pair("x,note\n1,\"", '\n'), std::pair("x\tnote\n1\t\"", 'a'),
        std::pair("x,note\n1,", ','), std::pair("[{\"x\":", '[')}) {
    EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"limit of 17 MiB"}, [&] {
      import::TableReader reader(std::make_unique<EndlessSource>(start, filler), "t.csv", {},
                                 import::DialectHints{});
      TextTable table(reader);
    })) << start;
  }
}

TEST(Limits, ColumnsAndNamesHaveTheirs) {
  EXPECT_EQ(read_table(repeated("1,", max_columns)).names.size(), max_columns);
  EXPECT_TRUE(is_unreadable(repeated("1,", max_columns + 1), {"limit of 4096 columns"}));
  EXPECT_TRUE(is_unreadable("x," + repeated("y", 2000) + "\n1,2\n", {"limit of 1024 bytes"}));
  std::string objects;
  for (std::size_t i = 0; i <= max_columns; ++i) objects += "{\"k" + std::to_string(i) + "\":null}\n";
  EXPECT_TRUE(is_unreadable(objects, {"line 4097", "limit of 4096 columns"}));
}

TEST(Limits, CompressionHasItsOwn) {
  EXPECT_TRUE(is_unreadable(gzipped(gzipped(gzipped(gzipped("x\n1\n")))), {"limit of 3 times"}));
  EXPECT_TRUE(is_unreadable(zstd_packed(repeated("1,2\n", 1 << 20)), {"limit", "`memory"},
                            {.max_window_bytes = 1 << 16}));
}

}  // namespace
}  // namespace rangefold::testing
