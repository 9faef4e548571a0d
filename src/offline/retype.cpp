#include "offline/retype.hpp"

#include <fmt/format.h>

#include "cells/number.hpp"
#include "cells/time.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

Cell retyped(const Cell& cell, const Column& column, std::string& storage) {
  const auto* text = std::get_if<std::string_view>(&cell);
  if (column.type == Type::text) {
    if (text != nullptr || std::holds_alternative<std::monostate>(cell)) return cell;
    storage = to_text(cell);
    return std::string_view(storage);
  }
  if (const auto* truth = std::get_if<bool>(&cell); truth != nullptr && column.type != Type::boolean) {
    return std::int64_t{*truth ? 1 : 0};
  }
  if (text == nullptr) return cell;
  if (cells::is_missing(*text)) return {};
  if (column.type == Type::time) {
    if (const auto moment = cells::read_unambiguous_time(*text)) return moment->time;
  } else if (column.type == Type::boolean) {
    if (const std::optional<bool> truth = cells::parse_boolean(*text)) return *truth;
  } else if (const std::optional<std::int64_t> integer = cells::parse_integer(*text)) {
    return *integer;
  } else if (const std::optional<double> number = cells::parse_float(*text);
             number && column.type == Type::floating) {
    return *number;
  }
  throw Error(ErrorCode::bad_input, fmt::format("column {}: {} cannot be read as {}", excerpt(column.name),
                                                excerpt(*text), name_of(column.type)));
}

}  // namespace rangefold
