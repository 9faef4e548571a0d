#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/cell.hpp"

namespace rangefold::import {

/// A cell as its format has it, before any rule is applied. It does not own its text.
struct RawCell {
  enum class Kind : std::uint8_t {
    blank,
    text,     ///< As a person may have written it.
    literal,  ///< A number as a program writes it: with a decimal point, and no thousands separators.
    exact,    ///< The text of a typed number or time that no other kind holds. It must not be rounded.
    integer,
    floating,
    time,  ///< `integer` is its microseconds.
    boolean,
  };

  Kind kind = Kind::blank;
  std::uint32_t size = 0;
  union {
    const char* bytes;
    std::int64_t integer = 0;
    double number;
  };

  [[nodiscard]] static RawCell of(std::string_view text, Kind kind = Kind::text) {
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size goes with it.
    return {.kind = kind, .size = static_cast<std::uint32_t>(text.size()), .bytes = text.data()};
  }
  [[nodiscard]] static RawCell of(std::int64_t integer, Kind kind = Kind::integer) {
    return {.kind = kind, .integer = integer};
  }
  [[nodiscard]] static RawCell of(double number) { return {.kind = Kind::floating, .number = number}; }

  [[nodiscard]] bool has_text() const { return kind >= Kind::text && kind <= Kind::exact; }
  /// Empty unless has_text().
  [[nodiscard]] std::string_view text() const { return has_text() ? std::string_view(bytes, size) : ""; }
};

/// Any cell as text, which lies in `scratch` if it had to be made.
[[nodiscard]] std::string_view text_of(const RawCell& cell, std::string& scratch);

/// It holds more than spaces.
[[nodiscard]] bool is_filled(const RawCell& cell);

/// Copies of texts, which stay where they are until clear().
class TextArena {
 public:
  [[nodiscard]] std::string_view keep(std::string_view text) {
    if (text.size() >= room_) add_block(text.size());
    char* const copy = next_;
    text.copy(copy, text.size());
    next_ += text.size();
    room_ -= text.size();
    size_bytes_ += text.size();
    return {copy, text.size()};
  }
  [[nodiscard]] Cell keep_cell(const Cell& cell) {
    const auto* text = std::get_if<std::string_view>(&cell);
    return text == nullptr ? cell : keep(*text);
  }
  [[nodiscard]] std::size_t size_bytes() const { return size_bytes_; }
  void clear();

 private:
  static constexpr std::size_t block_bytes = std::size_t{64} << 10;

  void add_block(std::size_t least_bytes);

  std::vector<std::vector<char>> blocks_;
  std::size_t blocks_used_ = 0;
  char* next_ = nullptr;
  std::size_t room_ = 0;
  std::size_t size_bytes_ = 0;
};

/// Some rows of one input, column by column: what every format yields.
struct Batch {
  /// Sources from this number on are not the input's own columns, but those that its folders give.
  static constexpr std::size_t first_constant = std::size_t{1} << 20;

  struct Malformed {
    std::size_t row;
    std::string fault;
  };

  /// Each has a cell for every row, or none at all: then its cells are blank.
  std::vector<std::vector<RawCell>> columns;
  std::vector<RawCell> constants;
  /// For each row, what messages call it by: its line, its number or its id.
  std::vector<std::uint64_t> lines;
  /// Rows that could not be cut into cells, ascending.
  std::vector<Malformed> malformed;
  TextArena texts;
  /// Whatever else the cells point into.
  std::shared_ptr<const void> owner;
  /// What the reader has left for any thread to do, before the cells are looked at.
  std::function<void(Batch&)> decode;

  /// The cells of one source, whether it is a column, a constant or absent.
  struct Cells {
    const RawCell* first;
    std::size_t stride;
    [[nodiscard]] const RawCell& operator[](std::size_t row) const { return first[row * stride]; }
  };

  [[nodiscard]] std::size_t size() const { return lines.size(); }
  [[nodiscard]] Cells cells(std::size_t source) const;
  /// Keeps the memory.
  void clear();
};

}  // namespace rangefold::import
