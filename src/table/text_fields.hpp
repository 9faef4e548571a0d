#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/word.hpp"
#include "rangefold/error.hpp"
#include "storage/varint.hpp"

namespace rangefold {

/// A row's text is a field for each column that has no role: 0 for a blank, or else one more than a length,
/// and then that many bytes. A number, a time or a boolean is eight bytes.
using TextField = std::optional<std::span<const std::byte>>;

inline void put_field(std::vector<std::byte>& text, TextField field) {
  storage::put_varint(text, field ? field->size() + 1 : 0);
  if (field) text.insert(text.end(), field->begin(), field->end());
}

/// Removes the first field from `text`.
[[nodiscard]] inline TextField take_field(std::span<const std::byte>& text, bool is_number) {
  const std::optional<Word> tag = storage::take_varint(text);
  if (tag == 0) return std::nullopt;
  if (!tag || *tag - 1 > text.size() || (is_number && *tag - 1 != sizeof(Word))) {
    throw Error(ErrorCode::damaged, "a row's other columns do not match the schema: run `rangefold salvage`");
  }
  const std::span<const std::byte> field = text.first(*tag - 1);
  text = text.subspan(field.size());
  return field;
}

}  // namespace rangefold
