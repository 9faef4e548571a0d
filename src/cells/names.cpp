#include "cells/names.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <numeric>
#include <vector>

#include "cells/characters.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {
namespace cells {
namespace {

constexpr std::size_t max_listed_names = 30;
/// Longer names are compared by their beginnings, which bounds the quadratic cost of an edit distance.
constexpr std::size_t max_compared_bytes = 64;

bool are_alike(std::string_view left, std::string_view right) {
  left = trim(left);
  right = trim(right);
  if (!std::ranges::all_of(left, is_ascii) || !std::ranges::all_of(right, is_ascii)) {
    return fold_name(left) == fold_name(right);
  }
  return std::ranges::equal(left, right, {}, to_lower, to_lower);
}

/// Insertions, deletions, changes and swaps of neighbours (the optimal string alignment distance).
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> two_above(to.size() + 1);
  std::vector<std::size_t> above(to.size() + 1);
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    std::swap(two_above, above);
    std::swap(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// A name that `wanted` misspells, shortens or lengthens.
std::optional<std::string_view> nearest_name(std::string_view wanted,
                                             std::span<const std::string_view> names) {
  const std::string typed = fold_name(wanted.substr(0, max_compared_bytes));
  std::optional<std::string_view> nearest;
  std::size_t least_distance = 0;
  for (const std::string_view name : names) {
    const std::string folded = fold_name(name.substr(0, max_compared_bytes));
    const std::size_t distance = edit_distance(typed, folded);
    const std::size_t shorter = std::min(typed.size(), folded.size());
    const std::size_t longer = std::max(typed.size(), folded.size());
    const bool is_part =
        shorter >= 3 && (folded.find(typed) != std::string::npos || typed.find(folded) != std::string::npos);
    const bool is_near = is_part || (distance < longer && distance <= 1 + shorter / 4);
    if (is_near && (!nearest || distance < least_distance)) {
      nearest = name;
      least_distance = distance;
    }
  }
  return nearest;
}

}  // namespace

std::string fold_name(std::string_view name) {
  std::string folded;
  for (name = trim(name); !name.empty();) {
    const Character character = first_character(name);
    if (character.size_bytes <= 1) {
      folded += to_lower(name.front());
    } else {
      std::array<char, max_character_bytes> bytes{};
      const auto lower = utf8proc_tolower(static_cast<utf8proc_int32_t>(character.code));
      folded.append(bytes.data(), write_character(static_cast<char32_t>(lower), bytes.data()));
    }
    name.remove_prefix(std::max<std::size_t>(character.size_bytes, 1));
  }
  if (std::ranges::all_of(folded, is_ascii)) return folded;

  utf8proc_uint8_t* composed = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(folded.data()),
                                             std::ssize(folded), &composed, UTF8PROC_COMPOSE);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(composed, std::free);
  // Bytes that are not UTF-8 are compared as they are.
  return size < 0 ? folded : std::string(composed, composed + size);
}

std::optional<std::size_t> match_name(std::string_view wanted, std::span<const std::string_view> names) {
  if (const auto exact = std::ranges::find(names, wanted); exact != names.end()) return exact - names.begin();
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!are_alike(wanted, names[i])) continue;
    if (found) return {};
    found = i;
  }
  return found;
}

void require_short_name(std::string_view name) {
  if (name.size() <= max_name_bytes) return;
  throw Error(ErrorCode::bad_input, fmt::format("the column name {} is longer than the limit of {} bytes",
                                                excerpt(name), max_name_bytes));
}

std::string spell_in_list(std::string_view name) {
  const bool is_plain =
      name.find_first_of(",:=") == std::string_view::npos && name.find("..") == std::string_view::npos;
  return is_plain ? printable(name) : fmt::format("\"{}\"", printable(name));
}

std::string list_names(std::span<const std::string_view> names) {
  std::string list;
  for (const std::string_view name : names.first(std::min(names.size(), max_listed_names))) {
    if (!list.empty()) list += ", ";
    list += excerpt(name);
  }
  if (names.size() > max_listed_names) list += fmt::format(" and {} more", names.size() - max_listed_names);
  return list;
}

}  // namespace cells

std::string unknown_name_message(std::string_view what, std::string_view wanted,
                                 std::span<const std::string_view> names) {
  std::vector<std::string_view> alike;
  for (const std::string_view name : names) {
    if (cells::are_alike(wanted, name)) alike.push_back(name);
  }
  if (alike.size() > 1) {
    return fmt::format("the {} {} could be any of {}; spell it exactly", what, excerpt(wanted),
                       cells::list_names(alike));
  }
  const std::string unknown = fmt::format("there is no {} {}", what, excerpt(wanted));
  if (names.empty()) return unknown + ", nor any other";
  if (const std::optional<std::string_view> nearest = cells::nearest_name(wanted, names)) {
    return fmt::format("{}; did you mean {}?", unknown, excerpt(*nearest));
  }
  return fmt::format("{}; choose from {}", unknown, cells::list_names(names));
}

}  // namespace rangefold
