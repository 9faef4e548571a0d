#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "cells/names.hpp"
#include "rangefold/error.hpp"
#include "rangefold/schema.hpp"

namespace rangefold {

[[nodiscard]] inline std::vector<std::string_view> names_of(const std::vector<Column>& columns) {
  std::vector<std::string_view> names;
  names.reserve(columns.size());
  for (const Column& column : columns) names.emplace_back(column.name);
  return names;
}

/// Names are so short that this is faster than a call of memcmp.
[[nodiscard]] inline bool starts_with_name(std::string_view text, std::string_view name) {
  return std::ranges::mismatch(name, text).in1 == name.end();
}

/// The position of `wanted` among `count` names. An exact match allocates nothing.
template <class NameAt>
[[nodiscard]] std::size_t look_up(std::string_view what, std::string_view wanted, std::size_t count,
                                  NameAt&& name_at) {
  for (std::size_t at = 0; at < count; ++at) {
    if (name_at(at) == wanted) return at;
  }
  std::vector<std::string_view> names;
  names.reserve(count);
  for (std::size_t at = 0; at < count; ++at) names.emplace_back(name_at(at));
  if (const auto match = cells::match_name(wanted, names)) return *match;
  throw Error(ErrorCode::invalid_argument, unknown_name_message(what, wanted, names));
}

/// If `name` is a column but no key, throws an error that says how to make it one.
void refuse_if_not_a_key(const Schema& schema, std::string_view name);

/// look_up() among the names of keys.
template <class NameAt>
[[nodiscard]] std::size_t look_up_key(const Schema& schema, std::string_view wanted, std::size_t count,
                                      NameAt&& name_at) {
  try {
    return look_up("key", wanted, count, name_at);
  } catch (const Error&) {
    refuse_if_not_a_key(schema, wanted);
    throw;
  }
}

/// The position in Schema::keys() of a column that is a key.
[[nodiscard]] inline unsigned key_of(const Schema& schema, std::size_t column) {
  return std::ranges::find(schema.keys(), column) - schema.keys().begin();
}

}  // namespace rangefold
