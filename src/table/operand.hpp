#pragma once

#include <string_view>

#include "rangefold/box.hpp"

namespace rangefold {

enum class Operator : std::uint8_t { is, is_not, starts_with, above, at_least, below, at_most };

/// One condition, taken apart.
struct WrittenCondition {
  std::string_view whole;
  std::string_view name;
  Operator sign;
  std::string_view operand;
};

/// Reads what follows the operator, for a key of this type, and adds the condition to the box.
void add_written(Box& box, const WrittenCondition& written, Type type);

/// Of text that starts with a double quote: the position after the one that closes it, or npos.
[[nodiscard]] std::size_t end_of_quoted(std::string_view text);

}  // namespace rangefold
