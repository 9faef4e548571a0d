#pragma once

#include <string>
#include <vector>

#include "dictionary/text_tree.hpp"
#include "rangefold/box.hpp"

namespace rangefold {

/// Ascending, and neither overlapping nor touching.
using TextRanges = std::vector<TextRange>;

/// A list of a box, or any condition on text, with its items merged.
struct detail::List {
  unsigned key = 0;
  /// What the items cover: words on a number or time key, and texts on a text key, whose codes only a
  /// snapshot knows.
  WordSet words = {};
  TextRanges texts = {};
  bool is_negated = false;  ///< It matches the keys that they do not cover.
  bool takes_missing = false;
  /// The items that are one text each.
  std::vector<std::string> equalities = {};
};

/// The items must fit the key. A range that starts above its end is taken to wrap.
[[nodiscard]] detail::List list_of(unsigned key, Type type, std::span<const Item> items, bool is_negated);

/// Those above `low`, and those below `high`.
[[nodiscard]] TextRange texts_above(Bound low);
[[nodiscard]] TextRange texts_below(Bound high);
[[nodiscard]] TextRanges intersection_of(const TextRanges& left, const TextRanges& right);

}  // namespace rangefold
