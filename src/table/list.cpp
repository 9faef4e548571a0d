#include "table/list.hpp"

#include "table/key_scale.hpp"

namespace rangefold {

namespace {

/// No key is longer, so a bound that is cut to this length divides the keys as the whole one does.
std::string bounding_text(Bound bound) {
  return std::string(bound.text().substr(0, max_key_text_bytes + 1));
}

bool is_before(const std::string& text, const std::optional<std::string>& end) {
  return !end || text < *end;
}

TextRange no_texts() {
  return {"", ""};
}

TextRange texts_starting_with(std::string prefix) {
  std::string end = prefix.substr(0, prefix.find_last_not_of('\xff') + 1);
  if (end.empty()) return {std::move(prefix)};
  end.back() = static_cast<char>(static_cast<unsigned char>(end.back()) + 1);
  return {std::move(prefix), std::move(end)};
}

TextRange texts_of(const Item& item) {
  if (item.kind == Item::Kind::prefix) return texts_starting_with(bounding_text(item.low));
  if (item.low.exact() > 0 || item.high.exact() < 0) return no_texts();
  return {bounding_text(item.low),
          item.high.is_text() ? std::optional(bounding_text(item.high) + '\0') : std::nullopt};
}

TextRanges merged(TextRanges ranges) {
  std::erase_if(ranges, [](const TextRange& range) { return !is_before(range.low, range.end); });
  std::ranges::sort(ranges, {}, &TextRange::low);
  TextRanges apart;
  for (TextRange& range : ranges) {
    if (apart.empty() || (apart.back().end && *apart.back().end < range.low)) {
      apart.push_back(std::move(range));
    } else if (apart.back().end && is_before(*apart.back().end, range.end)) {
      apart.back().end = std::move(range.end);
    }
  }
  return apart;
}

}  // namespace

detail::List list_of(unsigned key, Type type, std::span<const Item> items, bool is_negated) {
  detail::List list{.key = key, .is_negated = is_negated};
  std::vector<WordRange> words;
  const auto add_words = [&](CutRange range) {
    if (range.has_words()) words.push_back({range.first_word(), range.last_word()});
  };
  for (const Item& item : items) {
    if (item.kind == Item::Kind::missing) {
      list.takes_missing = !is_negated;
    } else if (type == Type::text) {
      list.texts.push_back(texts_of(item));
      if (item.kind == Item::Kind::range && item.low.is_text() && item.low.text() == item.high.text())
        list.equalities.push_back(bounding_text(item.low));
    } else if (item.low.exact() > item.high.exact()) {
      add_words({.high = cut_at(item.high.exact(), type)});
      add_words({.low = cut_at(item.low.exact(), type)});
    } else {
      add_words({cut_at(item.low.exact(), type), cut_at(item.high.exact(), type)});
    }
  }
  list.words = WordSet(std::move(words));
  list.texts = merged(std::move(list.texts));
  return list;
}

TextRange texts_above(Bound low) {
  return low.exact() > 0 ? no_texts() : TextRange{low.is_text() ? bounding_text(low) + '\0' : ""};
}

TextRange texts_below(Bound high) {
  return high.exact() > 0 ? TextRange{} : TextRange{"", bounding_text(high)};
}

TextRanges intersection_of(const TextRanges& left, const TextRanges& right) {
  TextRanges both;
  for (auto a = left.begin(), b = right.begin(); a != left.end() && b != right.end();) {
    const std::string& low = std::max(a->low, b->low);
    auto& first_to_end = a->end && is_before(*a->end, b->end) ? a : b;
    if (is_before(low, first_to_end->end)) both.push_back({low, first_to_end->end});
    ++first_to_end;
  }
  return both;
}

}  // namespace rangefold
