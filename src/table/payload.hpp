#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/word.hpp"
#include "rangefold/error.hpp"
#include "storage/varint.hpp"

namespace rangefold {

/// A row's payload has a *field* for each column that has no role: 0 for a blank, or else one more than a
/// length, and then that many bytes. A number, a time or a boolean is eight bytes.
using PayloadField = std::optional<std::span<const std::byte>>;

inline void put_field(std::vector<std::byte>& payload, PayloadField field) {
  storage::put_varint(payload, field ? field->size() + 1 : 0);
  if (field) payload.insert(payload.end(), field->begin(), field->end());
}

/// Removes the first field from `payload`.
[[nodiscard]] inline PayloadField take_field(std::span<const std::byte>& payload, bool is_number) {
  const std::optional<Word> tag = storage::take_varint(payload);
  if (tag == 0) return std::nullopt;
  if (!tag || *tag - 1 > payload.size() || (is_number && *tag - 1 != sizeof(Word))) {
    throw Error(ErrorCode::damaged, "a row's other columns do not match the schema: run `rangefold salvage`");
  }
  const std::span<const std::byte> field = payload.first(*tag - 1);
  payload = payload.subspan(field.size());
  return field;
}

}  // namespace rangefold
