#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "import/lines/table_reader.hpp"

namespace rangefold::testing {

/// Hands over bytes in pieces of random size, so that a buffer may end anywhere.
class Dribble : public import::Source {
 public:
  Dribble(std::string_view bytes, std::size_t max_piece_bytes, std::uint64_t seed)
      : bytes_(bytes), max_piece_bytes_(max_piece_bytes), random_(seed) {}

  std::size_t read(std::span<char> into) override {
    return bytes_.read(into.first(std::min(into.size(), 1 + random_() % max_piece_bytes_)));
  }

 private:
  import::MemorySource bytes_;
  std::size_t max_piece_bytes_;
  std::minstd_rand random_;
};

using TextRows = std::vector<std::vector<std::string>>;

/// All that a TableReader yields.
struct TextTable {
  std::vector<std::string> names;
  TextRows rows;
  std::vector<std::uint64_t> lines;

  explicit TextTable(import::TableReader& reader) {
    while (const import::Record* record = reader.next()) {
      rows.emplace_back(record->cells.begin(), record->cells.end());
      lines.push_back(reader.line());
    }
    names = reader.names();
  }
  bool operator==(const TextTable&) const = default;
};

}  // namespace rangefold::testing
