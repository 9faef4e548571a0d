#include "table/operand.hpp"

#include <fmt/format.h>

#include <cmath>
#include <deque>

#include "cells/characters.hpp"
#include "cells/time.hpp"
#include "rangefold/error.hpp"

namespace rangefold {

namespace {

constexpr std::size_t not_found = std::string_view::npos;
/// A range of two times like `Wed, Jan 31, 2024, 10:00:00,5` has so many.
constexpr std::size_t most_commas_in_an_item = 8;

class OperandReader {
 public:
  OperandReader(const WrittenCondition& written, Type type, const Zone& zone)
      : written_(written), type_(type), zone_(zone) {}

  [[noreturn]] void refuse(std::string_view fault) const {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("in the condition {}, {}", excerpt(written_.whole), fault));
  }

  /// The key's name, for the examples in messages.
  [[nodiscard]] std::string name() const { return printable(written_.name); }

  [[nodiscard]] Bound bound(std::string_view text, DayEnd day_end) {
    if (is_null(text))
      refuse(fmt::format("null can only be an item of its own, as in {0}=null or {0}!=null", name()));
    if (type_ == Type::text) return literal(text);
    try {
      return parse_bound(text, type_, day_end, zone_);
    } catch (const Error& error) {
      throw error.within(fmt::format("in the condition {}, ", excerpt(written_.whole)));
    }
  }

  /// Calls `take` with the two ends of a value or a range. They go by reference, because copying a bound
  /// that was just written stalls the processor, and a batch is mostly this.
  template <class Take>
  auto read_range(std::string_view text, Take&& take) {
    const std::size_t dots = find_outside_quotes(text, "..");
    if (dots == not_found) {
      const Bound low = bound(text, DayEnd::first);
      return take(low, type_ == Type::time ? bound(text, DayEnd::last) : low);
    }
    const std::string_view low = cells::trim(text.substr(0, dots));
    const std::string_view high = cells::trim(text.substr(dots + 2));
    // 1...5 could end at 5 or at .5.
    if ((low.empty() && high.empty()) || (!low.empty() && text.substr(dots).starts_with("...")))
      refuse(fmt::format("a range is written {0}=a..b, {0}=a.. or {0}=..b", name()));
    const Bound from = low.empty() ? Bound(-HUGE_VAL) : bound(low, DayEnd::first);
    return take(from, high.empty() ? Bound(HUGE_VAL) : bound(high, DayEnd::last));
  }

  /// A value, a range or null.
  [[nodiscard]] Item item(std::string_view text) {
    if (text.empty())
      refuse(fmt::format("an item is empty; write {0}=a,b for a list, and {0}=null for missing", name()));
    if (written_.sign == Operator::starts_with) return Item::starting_with(bound(text, DayEnd::first).text());
    return is_null(text) ? Item::missing() : read_range(text, Item::between);
  }

  [[nodiscard]] std::vector<Item> items(std::string_view list) {
    std::vector<Item> all;
    // One item past the limit is enough for the box to refuse them.
    while (all.size() <= max_list_items) {
      const std::size_t end = type_ == Type::time ? end_of_time_item(list) : find_outside_quotes(list, ",");
      const std::string_view text = list.substr(0, end);
      if (!all.empty() && type_ != Type::text && looks_like_thousands(text))
        refuse(fmt::format("a comma parts the items of a list; write {}=1000, with no thousands separator",
                           name()));
      all.push_back(item(type_ == Type::text ? cells::trim(text) : cells::unquote(text)));
      if (end == not_found) break;
      list.remove_prefix(end + 1);
    }
    return all;
  }

  [[nodiscard]] bool is_null(std::string_view text) const {
    return type_ == Type::text ? text == "null" : cells::spells(text, "null");
  }

 private:
  static bool looks_like_thousands(std::string_view text) {
    return text.starts_with('0') && cells::take_while(text, cells::is_digit).size() == 3;
  }

  [[nodiscard]] std::size_t find_outside_quotes(std::string_view text, std::string_view wanted) const {
    if (type_ != Type::text) return text.find(wanted);
    bool is_quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
      is_quoted = is_quoted != (text[at] == '"');
      if (!is_quoted && text.substr(at).starts_with(wanted)) return at;
    }
    return not_found;
  }

  /// At the last comma before which the text still reads as one time or one range of times, else at the
  /// first.
  static std::size_t end_of_time_item(std::string_view list) {
    const auto is_time = [](std::string_view text) {
      return cells::trim(text).empty() || cells::read_unambiguous_time(cells::trim(text));
    };
    const std::size_t first = list.find(',');
    std::size_t best = first;
    std::size_t end = first;
    for (std::size_t commas = 0; commas < most_commas_in_an_item && end != not_found; ++commas) {
      end = list.find(',', end + 1);
      const std::string_view text = cells::unquote(list.substr(0, end));
      const std::size_t dots = text.find("..");
      if (!text.ends_with(',') && is_time(text.substr(0, dots)) &&
          (dots == not_found || is_time(text.substr(dots + 2))))
        best = end;
    }
    return best;
  }

  std::string_view literal(std::string_view text) {
    if (!text.starts_with('"') && text.find_first_of(",\"") == not_found && text.find("..") == not_found)
      return text;
    if (!text.starts_with('"') || end_of_quoted(text) != text.size()) {
      refuse(fmt::format(
          R"(text with a comma, a quote or .. goes in double quotes, with "" for a quote: {}="a, ""b""")",
          name()));
    }
    text = text.substr(1, text.size() - 2);
    if (text.empty())
      refuse(fmt::format("an item is empty; a blank key is missing, and {}=null finds it", name()));
    if (text.find('"') == not_found) return text;
    if (!undoubled_) undoubled_.emplace();
    std::string& plain = undoubled_->emplace_back();
    for (std::size_t at = 0; at < text.size(); at += text[at] == '"' ? 2 : 1) plain += text[at];
    return plain;
  }

  const WrittenCondition& written_;
  Type type_;
  const Zone& zone_;
  /// What items view where the condition itself has a quote twice. Even an empty deque allocates.
  std::optional<std::deque<std::string>> undoubled_;
};

/// Quotes round all of a number or a time are those of a shell, and mean nothing.
std::string_view bare_operand(std::string_view operand) {
  if (!operand.ends_with('"') && !operand.ends_with('\'')) return operand;
  const std::string_view inner = cells::unquote(operand);
  return inner.size() == operand.size() || inner.find(operand.front()) == not_found ? inner : operand;
}

}  // namespace

std::size_t end_of_quoted(std::string_view text) {
  for (std::size_t at = text.find('"', 1); at != not_found; at = text.find('"', at + 2)) {
    if (at + 1 == text.size() || text[at + 1] != '"') return at + 1;
  }
  return not_found;
}

void add_written(Box& box, const WrittenCondition& written, Type type) {
  OperandReader reader(written, type, box.zone());
  const std::string_view name = written.name;
  const std::string_view operand = type == Type::text ? written.operand : bare_operand(written.operand);
  if (operand.empty()) {
    reader.refuse(
        fmt::format("nothing follows the sign; write {0}=a, {0}=a..b, {0}=a,b or {0}=null", reader.name()));
  }
  switch (written.sign) {
    case Operator::above:
      return void(box.above(name, reader.bound(operand, DayEnd::last)));
    case Operator::at_least:
      return void(box.at_least(name, reader.bound(operand, DayEnd::first)));
    case Operator::below:
      return void(box.below(name, reader.bound(operand, DayEnd::first)));
    case Operator::at_most:
      return void(box.at_most(name, reader.bound(operand, DayEnd::last)));
    case Operator::is_not:
      return void(box.none_of(name, reader.items(operand)));
    case Operator::starts_with:
      if (type != Type::text)
        reader.refuse(fmt::format("^= is for text keys, and {0} is not one; write {0}=a..b", reader.name()));
      break;
    case Operator::is:
      if (operand.find(',') != not_found || reader.is_null(operand)) break;
      return reader.read_range(operand,
                               [&](const Bound& low, const Bound& high) { box.between(name, low, high); });
  }
  box.one_of(name, reader.items(operand));
}

}  // namespace rangefold
