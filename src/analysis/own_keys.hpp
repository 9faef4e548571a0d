#pragma once

#include <fmt/format.h>

#include "rangefold/error.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

/// The position of a key that `question` measures or compares, which text cannot be.
[[nodiscard]] inline unsigned number_key(const Schema& schema, std::string_view name,
                                         std::string_view question) {
  const unsigned key = schema.key_index(name);
  if (schema.columns()[schema.keys()[key]].type != Type::text) return key;
  throw Error(
      ErrorCode::invalid_argument,
      fmt::format(
          "{} needs a key of numbers or times, and {} is text; it can be in a condition, or be grouped by",
          question, excerpt(name)));
}

}  // namespace rangefold
