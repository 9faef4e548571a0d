#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "rangefold/box.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {
namespace {

constexpr bool is_sign(char byte) {
  return byte == '=' || byte == '<' || byte == '>';
}

/// The first byte from `from` on that lies in [least, most], both ASCII, or else the size. A batch spends
/// much of its time passing over digits, so this takes eight bytes at a time.
std::size_t find_between(std::string_view text, std::size_t from, char least, char most) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  for (; from + 8 <= text.size(); from += 8) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, text.data() + from, 8);
    const std::uint64_t low_bits = bytes & 0x7F * ones;
    const std::uint64_t found =
        (low_bits + (128 - least) * ones) & ~(low_bits + (127 - most) * ones) & ~bytes & 128 * ones;
    if (found != 0) return from + std::countr_zero(found) / 8;
  }
  while (from < text.size() && (text[from] < least || text[from] > most)) ++from;
  return from;
}

std::size_t find_sign(std::string_view text, std::size_t from = 0) {
  return find_between(text, from, '<', '>');
}

std::size_t find_space(std::string_view text) {
  std::size_t at = find_between(text, 0, '\t', ' ');
  while (at < text.size() && !cells::is_space(text[at])) at = find_between(text, at + 1, '\t', ' ');
  return at;
}

struct WrittenCondition {
  std::string_view name;
  std::string_view sign;
  std::string_view operand;
};

[[noreturn]] void refuse_condition(std::string_view condition) {
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a condition; write k=a..b, k=a.., k=..b, k=a, k>a, k>=a, k<b or k<=b",
                          excerpt(condition)));
}

/// At the last sign, since a name may hold signs and a bound cannot.
WrittenCondition split_condition(std::string_view condition) {
  std::size_t end = 0;
  for (std::size_t sign = find_sign(condition); sign < condition.size(); sign = find_sign(condition, end))
    end = sign + 1;
  if (end == 0) refuse_condition(condition);
  const bool is_double = end >= 2 && condition[end - 1] == '=' && is_sign(condition[end - 2]);
  const std::size_t begin = end - (is_double ? 2 : 1);
  const WrittenCondition written{cells::unquote(condition.substr(0, begin)),
                                 condition.substr(begin, end - begin), cells::unquote(condition.substr(end))};
  if (written.name.empty() || written.operand.empty()) refuse_condition(condition);
  return written;
}

void add_condition(Box& box, std::string_view condition) {
  const auto [name, sign, operand] = split_condition(condition);
  const Type type = box.type_of(name);
  const auto bound = [&](std::string_view written, DayEnd day_end) {
    try {
      return parse_bound(written, type, day_end);
    } catch (const Error& error) {
      throw error.within(fmt::format("in the condition {}, ", excerpt(condition)));
    }
  };
  if (sign == ">") {
    box.above(name, bound(operand, DayEnd::last));
  } else if (sign == ">=") {
    box.at_least(name, bound(operand, DayEnd::first));
  } else if (sign == "<") {
    box.below(name, bound(operand, DayEnd::first));
  } else if (sign == "<=") {
    box.at_most(name, bound(operand, DayEnd::last));
  } else if (const std::size_t dots = operand.find(".."); dots == std::string_view::npos) {
    const Bound low = bound(operand, DayEnd::first);
    box.between(name, low, type == Type::time ? bound(operand, DayEnd::last) : low);
  } else {
    const std::string_view low = cells::trim(operand.substr(0, dots));
    const std::string_view high = cells::trim(operand.substr(dots + 2));
    // 1...5 could end at 5 or at .5.
    if ((low.empty() && high.empty()) || (!low.empty() && operand.substr(dots).starts_with("..."))) {
      refuse_condition(condition);
    }
    if (low.empty()) {
      box.at_most(name, bound(high, DayEnd::last));
    } else if (high.empty()) {
      box.at_least(name, bound(low, DayEnd::first));
    } else {
      const Bound low_bound = bound(low, DayEnd::first);
      box.between(name, low_bound, bound(high, DayEnd::last));
    }
  }
}

bool names_a_key(const Schema& schema, std::string_view name) {
  std::vector<std::string_view> names;
  for (const Dimension& dimension : schema.dimensions()) names.emplace_back(dimension.name);
  for (const std::size_t key : schema.keys()) {
    const std::string& key_name = schema.columns()[key].name;
    if (std::ranges::count(names, key_name) == 0) names.emplace_back(key_name);
  }
  return cells::match_name(name, names).has_value();
}

/// Where the first condition of a line ends. Both a time and a name may hold spaces, so of the words between
/// two signs, the next name is the longest run that names a key, or else the last word.
std::size_t first_condition_end(const Schema& schema, std::string_view line) {
  std::string_view rest = line.substr(find_sign(line));
  cells::take_while(rest, [](char byte) { return is_sign(byte) || cells::is_space(byte); });
  rest.remove_prefix(find_space(rest));

  std::string_view words = rest.substr(0, find_sign(rest));
  if (words.size() == rest.size()) return line.size();
  while (true) {
    cells::take_while(words, cells::is_space);
    const std::string_view later_words = words.substr(find_space(words));
    const bool is_quoted = words.starts_with('"') || words.starts_with('\'');
    if (is_quoted || cells::trim(later_words).empty() || names_a_key(schema, words)) {
      return static_cast<std::size_t>(words.data() - line.data());
    }
    words = later_words;
  }
}

}  // namespace

Box& Box::where(std::string_view condition) {
  condition = cells::trim(condition);
  // Quotes around all of it, as a shell would take them; not those of "a b"="2020-02-29".
  const std::string_view unquoted = cells::unquote(condition);
  const bool is_quoted =
      unquoted.size() != condition.size() && unquoted.find(condition.front()) == std::string_view::npos;
  add_condition(*this, is_quoted ? unquoted : condition);
  return *this;
}

Box& Box::where_all(std::string_view line) {
  line = cells::trim(line);
  if (line == "*") return *this;
  if (line.empty()) {
    throw Error(ErrorCode::invalid_argument, "a blank is not a condition; * matches every row");
  }
  while (!line.empty()) {
    const std::size_t end = first_condition_end(schema(), line);
    // Plain spaces are dropped here, as trimming every kind of padding takes much longer.
    where(line.substr(0, line.find_last_not_of(' ', end - 1) + 1));
    line.remove_prefix(end);
  }
  return *this;
}

}  // namespace rangefold
