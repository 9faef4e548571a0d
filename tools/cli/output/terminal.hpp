#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace rangefold::cli {

enum class Colours : std::uint8_t { none, palette, direct };

struct Terminal {
  /// 0 where the terminal does not tell its size.
  std::size_t columns = 0;
  std::size_t lines = 0;
  Colours colours = Colours::none;
  /// Whether a line can be erased and drawn again.
  bool redraws = false;

  [[nodiscard]] std::size_t usable_columns() const { return columns == 0 ? 80 : columns; }
  [[nodiscard]] std::size_t usable_lines() const { return lines == 0 ? 24 : lines; }
};

/// Nothing for a pipe or a file. Honours NO_COLOR, COLORTERM and TERM=dumb.
[[nodiscard]] std::optional<Terminal> terminal_at(int descriptor);

}  // namespace rangefold::cli
