#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <cwctype>
#include <numeric>
#include <vector>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"
#include "text/characters.hpp"
#include "text/limits.hpp"

namespace rangefold {
namespace text {
namespace {

constexpr std::size_t max_listed_names = 30;
/// Longer names are compared by their beginnings, which bounds the quadratic cost of an edit distance.
constexpr std::size_t max_compared_bytes = 64;

/// Removes the first character of `text`, and returns it in lower case.
char32_t take_folded(std::string_view& text) {
  const char byte = text.front();
  const auto character = is_ascii(byte) ? detail::Character{} : detail::first_character(text);
  text.remove_prefix(std::max<std::size_t>(character.size_bytes, 1));
  if (character.size_bytes == 0) return static_cast<unsigned char>(to_lower(byte));
  // A locale of our own, so that the process's does not matter.
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode == nullptr ? character.code : towlower_l(character.code, unicode);
}

bool are_alike(std::string_view left, std::string_view right) {
  left = trim(left);
  right = trim(right);
  while (!left.empty() && !right.empty()) {
    if (take_folded(left) != take_folded(right)) return false;
  }
  return left.empty() && right.empty();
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
    std::array<char, max_character_bytes> bytes{};
    folded.append(bytes.data(), write_character(take_folded(name), bytes.data()));
  }
  return folded;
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

std::string list_names(std::span<const std::string_view> names) {
  std::string list;
  for (const std::string_view name : names.first(std::min(names.size(), max_listed_names))) {
    if (!list.empty()) list += ", ";
    list += excerpt(name);
  }
  if (names.size() > max_listed_names) list += fmt::format(" and {} more", names.size() - max_listed_names);
  return list;
}

}  // namespace text

std::string detail::unknown_name_message(std::string_view what, std::string_view wanted,
                                         std::span<const std::string_view> names) {
  std::vector<std::string_view> alike;
  for (const std::string_view name : names) {
    if (text::are_alike(wanted, name)) alike.push_back(name);
  }
  if (alike.size() > 1) {
    return fmt::format("the {} {} could be any of {}; spell it exactly", what, excerpt(wanted),
                       text::list_names(alike));
  }
  const std::string unknown = fmt::format("there is no {} {}", what, excerpt(wanted));
  if (names.empty()) return unknown + ", nor any other";
  if (const std::optional<std::string_view> nearest = text::nearest_name(wanted, names)) {
    return fmt::format("{}; did you mean {}?", unknown, excerpt(*nearest));
  }
  return fmt::format("{}; choose from {}", unknown, text::list_names(names));
}

}  // namespace rangefold
