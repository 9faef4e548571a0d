#include <gtest/gtest.h>

#include <random>

#include "cells/characters.hpp"
#include "rangefold/text.hpp"
#include "tests/import/packing.hpp"
#include "tests/support/dribble.hpp"
#include "tests/support/effort.hpp"

namespace rangefold::testing {
namespace {

/// A random table, and a file that holds it in a random dialect.
class RandomFile {
 public:
  explicit RandomFile(std::uint64_t seed) : random_(seed) {
    separator_ = pick({",", ";", "\t", "|", "   "});
    line_end_ = pick({"\n", "\r\n", "\r"});
    quotes_all_ = chance(4);
    const std::size_t width = 3 + random_() % 4;
    write_preamble();
    if (!chance(4)) {
      for (std::size_t column = 0; column < width; ++column) names.push_back("name" + std::to_string(column));
      write_row(names);
      if (chance(2)) hints.names = {"name0", "name1"};
    } else {
      names.resize(width);
    }
    if (hints.names.empty()) hints.typed_columns = {0, 1};
    for (std::size_t count = 2 + random_() % (chance(10) ? 400 : 10); rows.size() < count;) {
      if (chance(8)) text_ += line_end_;
      lines.push_back(1 + cells::count_line_ends(text_));
      rows.push_back(random_row(width));
      write_row(rows.back());
    }
    if (chance(3)) text_.resize(text_.size() - line_end_.size());
    bytes = compress(encode());
  }

  [[nodiscard]] const std::string& text() const { return text_; }

  std::vector<std::string> names;
  TextRows rows;
  std::vector<std::uint64_t> lines;
  import::DialectHints hints;
  std::string bytes;

 private:
  bool chance(unsigned one_in) { return random_() % one_in == 0; }
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  std::vector<std::string> random_row(std::size_t width) {
    std::vector<std::string> row = {std::to_string(random_() % 100'000), std::to_string(random_() % 100)};
    row[1] += pick({"", ".25", ",5"});
    while (row.size() < width) {
      std::string& cell = row.emplace_back();
      for (std::size_t pieces = random_() % 5; pieces > 0; --pieces) {
        cell += pick(
            {"word", "é", " €", "ß ", ",", ";", "|", " ", "\"", "\\", "\n", "\r\n", "#", "7", "'", "\tx"});
      }
      // Such a cell cannot be told from stray quotes around whole rows of a file that has no quoting.
      if (separator_ == "\t" && cell.find('\n') != std::string::npos) std::erase(cell, '\t');
    }
    return row;
  }

  void write_preamble() {
    if (separator_.size() == 1 && chance(6)) text_ += "sep=" + separator_ + line_end_;
    if (chance(4)) text_ += "# exported on 2020-01-01, by hand; twice" + line_end_;
    if (separator_.size() == 1 && chance(4)) text_ += "Places of note" + separator_ + line_end_ + line_end_;
  }

  void write_row(const std::vector<std::string>& row) {
    for (const std::string& cell : row) {
      if (&cell != &row.front()) text_ += separator_;
      const bool is_spaced = separator_.size() > 1;
      const bool needs_quotes =
          cell.find_first_of(separator_ + (is_spaced ? "\t\"\r\n" : "\"\r\n")) != std::string::npos;
      if (!quotes_all_ && !needs_quotes && !(is_spaced && cell.empty())) {
        text_ += cell;
        continue;
      }
      text_ += '"';
      for (const char byte : cell) text_.append(byte == '"' ? 2 : 1, byte);
      text_ += '"';
    }
    text_ += line_end_;
  }

  std::string encode() {
    const std::string encoding = pick({"UTF-8", "UTF-8", "WINDOWS-1252", "UTF-16LE", "UTF-16BE", "UTF-32LE"});
    const bool has_mark = encoding == "UTF-32LE" || (encoding != "WINDOWS-1252" && chance(2));
    return encoded(std::string(has_mark ? "\uFEFF" : "").append(text_), encoding.c_str());
  }

  std::string compress(const std::string& plain) {
    const std::size_t cut = random_() % plain.size();
    if (chance(4)) return gzipped(plain.substr(0, cut)) + gzipped(plain.substr(cut));
    if (chance(4)) return zstd_packed(plain.substr(0, cut)) + zstd_packed(plain.substr(cut));
    return plain;
  }

  std::mt19937_64 random_;
  std::string separator_;
  std::string line_end_;
  bool quotes_all_ = false;
  std::string text_;
};

TEST(RoundTrip, EveryDialectGivesItsTableBackWhereverTheBuffersEnd) {
  for (std::uint64_t seed = 1; seed <= (is_sanitized ? 250 : 1500); ++seed) {
    const RandomFile file(seed);
    for (const std::size_t piece_bytes : {1, 23, 1 << 20}) {
      SCOPED_TRACE(::testing::Message()
                   << "seed " << seed << ", pieces of " << piece_bytes << ": " << printable(file.text()));
      import::TableReader first(std::make_unique<Dribble>(file.bytes, piece_bytes, seed), "t.csv", {},
                                file.hints);
      const TextTable table(first);
      ASSERT_EQ(table.names, file.names);
      ASSERT_EQ(table.rows, file.rows);
      ASSERT_EQ(table.lines, file.lines);

      // Detection reads ahead, so only a second reading meets the buffers' ends in the first rows.
      import::TableReader second(std::make_unique<Dribble>(file.bytes, piece_bytes, seed), "t.csv",
                                 first.file().options_for_rereading(), {}, first.dialect());
      ASSERT_TRUE(TextTable(second) == table);
    }
  }
}

}  // namespace
}  // namespace rangefold::testing
