#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "rangefold/box.hpp"
#include "rangefold/error.hpp"
#include "table/lookup.hpp"
#include "table/operand.hpp"

namespace rangefold {
namespace {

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

constexpr std::size_t nowhere = std::string_view::npos;
/// So many of a condition's first signs are tried as the end of a name that is not spelt exactly.
constexpr unsigned most_signs_in_a_name = 4;

bool starts_with_quote(std::string_view text) {
  return text.starts_with('"') || text.starts_with('\'');
}

std::string_view without_spaces(std::string_view text) {
  cells::take_while(text, cells::is_space);
  return text;
}

/// Removes an operator, and the spaces around it, from the front.
std::optional<Operator> take_operator(std::string_view& text) {
  std::string_view rest = without_spaces(text);
  if (rest.empty()) return std::nullopt;
  const bool is_double = rest.size() > 1 && rest[1] == '=';
  std::optional<Operator> sign;
  if (rest[0] == '=') sign = Operator::is;
  if (rest[0] == '>') sign = is_double ? Operator::at_least : Operator::above;
  if (rest[0] == '<') sign = is_double ? Operator::at_most : Operator::below;
  if (rest[0] == '!' && is_double) sign = Operator::is_not;
  if (rest[0] == '^' && is_double) sign = Operator::starts_with;
  if (sign) text = without_spaces(rest.substr(is_double ? 2 : 1));
  return sign;
}

template <class Visit>
void for_each_key_name(const Schema& schema, Visit&& visit) {
  for (const Dimension& dimension : schema.dimensions()) {
    visit(dimension.name);
    if (!dimension.is_interval()) continue;
    for (const std::size_t end : {dimension.low_column, dimension.high_column})
      visit(schema.columns()[end].name);
  }
}

/// The length of the longest key's name that the text starts with exactly, before an operator; else 0.
std::size_t exact_name_length(const Schema& schema, std::string_view text) {
  std::size_t longest = 0;
  for_each_key_name(schema, [&](std::string_view name) {
    if (name.size() <= longest || !starts_with_name(text, name)) return;
    if (std::string_view rest = text.substr(name.size()); take_operator(rest)) longest = name.size();
  });
  return longest;
}

bool names_a_key(const Schema& schema, std::string_view name) {
  if (name.size() > 2 * cells::max_name_bytes) return false;
  std::vector<std::string_view> names;
  for_each_key_name(schema, [&](std::string_view own) {
    if (std::ranges::count(names, own) == 0) names.push_back(own);
  });
  return cells::match_name(name, names).has_value();
}

/// Where the operator begins that has its first sign at `sign`.
std::size_t operator_start(std::string_view text, std::size_t sign) {
  const bool is_second = sign > 0 && text[sign] == '=' && (text[sign - 1] == '!' || text[sign - 1] == '^');
  return is_second ? sign - 1 : sign;
}

/// The length of a key's name before that sign, with a last `!` or `^` only if it takes that to be one; else
/// 0.
std::size_t key_name_length(const Schema& schema, std::string_view text, std::size_t sign) {
  const std::size_t start = operator_start(text, sign);
  if (names_a_key(schema, text.substr(0, start))) return start;
  return start != sign && names_a_key(schema, text.substr(0, sign)) ? sign : 0;
}

/// The length of a name that is in quotes, or else of one that differs from a key's only as look-ups allow.
std::size_t loose_name_length(const Schema& schema, std::string_view text) {
  if (starts_with_quote(text)) {
    if (const std::size_t closing = text.find(text[0], 1); closing != nowhere) return closing + 1;
  }
  const std::size_t first = find_sign(text);
  if (first == text.size()) return first;
  std::size_t length = operator_start(text, first);
  bool has_signs = false;
  for_each_key_name(schema,
                    [&](std::string_view name) { has_signs |= name.find_first_of("<=>!^") != nowhere; });
  std::size_t sign = first;
  for (unsigned tried = 0; has_signs && tried < most_signs_in_a_name && sign < text.size(); ++tried) {
    length = std::max(length, key_name_length(schema, text, sign));
    sign = find_sign(text, sign + 1);
  }
  return length;
}

/// The name and the operator. The operand is all that follows.
WrittenCondition split_condition(const Schema& schema, std::string_view text) {
  const std::size_t exact = exact_name_length(schema, text);
  const std::size_t length = exact > 0 ? exact : loose_name_length(schema, text);
  const std::string_view name = exact > 0 ? text.substr(0, length) : cells::unquote(text.substr(0, length));
  std::string_view operand = text.substr(length);
  const std::optional<Operator> sign = take_operator(operand);
  if (!sign || name.empty()) {
    throw Error(
        ErrorCode::invalid_argument,
        fmt::format("{} is not a condition; write k=a, k=a..b, k=a,b, k!=a, k^=a, k>a, k>=a, k<b or k<=b",
                    excerpt(text)));
  }
  return {text, name, *sign, operand};
}

/// The length of a first condition that has quotes around all of it, as a shell would take them; else 0.
/// Those of
/// `"a b"=1` are not such.
std::size_t quoted_length(std::string_view line) {
  const std::size_t closing = starts_with_quote(line) ? line.find(line[0], 1) : nowhere;
  if (closing == nowhere || find_sign(line) > closing) return 0;
  std::string_view rest = line.substr(closing + 1);
  return (rest.empty() || cells::is_space(rest[0])) && !take_operator(rest) ? closing + 1 : 0;
}

/// Where the word that starts at `from` ends. In text, quotes hold spaces.
std::size_t end_of_word(std::string_view operand, std::size_t from, Type type) {
  if (type != Type::text) return from + find_space(operand.substr(from));
  bool is_quoted = false;
  for (; from < operand.size() && (is_quoted || !cells::is_space(operand[from])); ++from)
    is_quoted = is_quoted != (operand[from] == '"');
  return from;
}

/// Where an operand ends, and the next condition of a line begins. Times, texts and names may all hold
/// spaces, so of the words before the next sign, the next name is the longest phrase that names a key, or
/// else the last word.
std::size_t operand_length(const Schema& schema, std::string_view operand, Type type) {
  std::size_t sign = 0;
  for (std::size_t end = end_of_word(operand, 0, type); end < operand.size();) {
    const std::string_view rest = without_spaces(operand.substr(end));
    const std::size_t start = operand.size() - rest.size();
    if (sign < start) sign = find_sign(operand, start);
    if (sign == operand.size()) break;
    const std::size_t next_end = end_of_word(operand, start, type);
    if (starts_with_quote(rest)) {
      if (operand[end - 1] != ',') return end;
    } else {
      const std::size_t name_end = std::max(start, operator_start(operand, sign));
      if (next_end >= name_end || without_spaces(operand.substr(next_end, name_end - next_end)).empty() ||
          exact_name_length(schema, rest) > 0 || key_name_length(schema, rest, sign - start) > 0) {
        return end;
      }
    }
    end = next_end;
  }
  return operand.size();
}

}  // namespace

Box& Box::where(std::string_view condition) {
  condition = cells::trim(condition);
  if (quoted_length(condition) == condition.size()) condition = cells::unquote(condition);
  const WrittenCondition written = split_condition(schema(), condition);
  add_written(*this, written, type_of(written.name));
  return *this;
}

Box& Box::where_all(std::string_view line) {
  line = cells::trim(line);
  if (line == "*") return *this;
  if (line.empty()) {
    throw Error(ErrorCode::invalid_argument, "a blank is not a condition; * matches every row");
  }
  while (!line.empty()) {
    std::size_t length = quoted_length(line);
    if (length > 0) {
      where(line.substr(0, length));
    } else {
      WrittenCondition written = split_condition(schema(), line);
      const Type type = type_of(written.name);
      const std::size_t start = line.size() - written.operand.size();
      // `k= x>1` is an empty operand, as an unset variable leaves it, and not the text `x>1`.
      const bool is_empty =
          cells::is_space(line[start - 1]) &&
          (exact_name_length(schema(), written.operand) > 0 ||
           (!starts_with_quote(written.operand) && find_sign(written.operand) < find_space(written.operand)));
      length = start + (is_empty ? 0 : operand_length(schema(), written.operand, type));
      written.whole = line.substr(0, length);
      written.operand = cells::trim(written.whole.substr(start));
      add_written(*this, written, type);
    }
    line = without_spaces(line.substr(length));
  }
  return *this;
}

}  // namespace rangefold
