#include "table/region.hpp"

#include <fmt/format.h>

#include <utility>

#include "rangefold/error.hpp"
#include "table/circle.hpp"
#include "table/list.hpp"

namespace rangefold {

namespace {

constexpr std::size_t max_region_boxes = 1 << 14;

bool is_on(const detail::Condition& condition, const IntervalKeys& interval) {
  return condition.on_interval && condition.index == interval.dimension;
}

WordSet codes_of(const TextTree& tree, const TextRanges& ranges) {
  if (ranges.size() == 1 && ranges[0].low.empty() && !ranges[0].end) return {first_code, max_word};
  std::vector<WordRange> codes;
  for (const TextRange& range : ranges) tree.add_codes(range, codes);
  return WordSet(std::move(codes));
}

}  // namespace

void require_same_schema(const Table& table, const Box& box) {
  if (&box.schema() != &table.schema() && box.schema() != table.schema()) {
    throw Error(ErrorCode::invalid_argument, "the box was made for an index with another schema");
  }
}

CutRange cuts_of(const detail::Condition& condition, Type type) {
  CutRange range{cut_at(condition.low, type), cut_at(condition.high, type)};
  if (condition.low_is_strict && range.low % 2 == 0) ++range.low;
  if (condition.high_is_strict && range.high % 2 == 0) --range.high;
  return range;
}

Region::Region(const Table& table, const Box& box, const KeyMeanings& meanings, std::uint32_t needed) {
  require_same_schema(table, box);
  std::uint32_t listed = 0;
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    if (condition.on_interval) continue;
    needed |= 1U << condition.index;
    if (condition.low > condition.high) {
      listed |= 1U << condition.index;
    } else {
      narrow(condition.index, cuts_of(condition, table.key_type(condition.index)));
    }
  }
  for (const IntervalKeys& interval : table.intervals()) {
    std::optional<CutRange> asked;
    for (const detail::Condition& condition : detail::conditions_of(box)) {
      if (!is_on(condition, interval)) continue;
      needed |= 1U << interval.low | 1U << interval.high;
      const CutRange range = cuts_of(condition, table.key_type(interval.low));
      asked = asked ? CutRange{std::max(asked->low, range.low), std::min(asked->high, range.high)} : range;
    }
    if (asked && !interval.wraps) add_relation(interval, *asked, box.relation());
  }
  for (const auto& list : detail::lists_of(box)) listed |= 1U << list->key;
  for_each_bit(listed | (needed & table.shape().optional_numbers), [&](unsigned key) {
    const bool is_only_needed = (listed >> key & 1) == 0;
    if (is_empty_ || (is_only_needed && plain_.high(key) < missing_number)) return;
    if (table.key_type(key) == Type::text) return add_texts(table, box, meanings, key);
    add_numbers(table, box, meanings, key, (needed >> key & 1) != 0);
  });
  if (table.has_circles() && !is_empty_) add_circles(table, box);
}

void Region::add_numbers(const Table& table, const Box& box, const KeyMeanings& meanings, unsigned key,
                         bool is_needed) {
  KeyList own{WordSet(plain_.low(key), plain_.high(key))};
  bool takes_missing = !is_needed;
  for (const auto& list : detail::lists_of(box)) {
    if (list->key != key) continue;
    own.words = own.words.intersection(list->is_negated ? list->words.complement() : list->words);
    takes_missing &= list->takes_missing;
  }
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    if (condition.on_interval || condition.index != key || condition.low <= condition.high) continue;
    const Item round = Item::between(condition.low, condition.high);
    own.words = own.words.intersection(list_of(key, table.key_type(key), {&round, 1}, false).words);
  }
  const RowShape& shape = table.shape();
  if (shape.is_optional_number(key) && takes_missing != own.words.holds(missing_number)) {
    if (meanings.has_greatest && !shape.key_is_float(key)) {
      own.greatest_key = shape.greatest_key;
      own.wants_greatest = !takes_missing;
    } else if (!takes_missing) {
      own.words = own.words.intersection({0, missing_number - 1});
    }
    if (takes_missing) own.words.add_outermost(missing_number);
  }
  add_list(key, std::move(own));
}

void Region::add_texts(const Table& table, const Box& box, const KeyMeanings& meanings, unsigned key) {
  if (meanings.pages == nullptr) return;
  const TextTree tree(*meanings.pages, meanings.dictionaries[*table.key_dictionary(key)].by_text);
  // The work is in step with the texts that are looked up, so each is narrowed before, and negated after.
  TextRanges texts(1);
  bool takes_missing = true;
  for (const auto& list : detail::lists_of(box)) {
    if (list->key != key) continue;
    if (!list->is_negated) texts = intersection_of(texts, list->texts);
    takes_missing &= list->takes_missing;
  }
  WordSet codes = codes_of(tree, texts);
  for (const auto& list : detail::lists_of(box)) {
    if (list->key == key && list->is_negated)
      codes = codes.intersection(codes_of(tree, intersection_of(texts, list->texts)).complement());
  }
  if (takes_missing) codes.add_outermost(missing_value);
  add_list(key, {std::move(codes)});
}

void Region::add_list(unsigned key, KeyList list) {
  const std::span<const WordRange> ranges = list.words.ranges();
  is_empty_ = ranges.empty() || !plain_.narrow(key, ranges.front().low, ranges.back().high);
  if (is_empty_ || (ranges.size() == 1 && !list.greatest_key)) return;
  if (!lists_) lists_ = std::make_shared<KeyLists>();
  (*lists_)[key] = std::move(list);
  plain_.add_list(key, *lists_);
}

void Region::narrow(unsigned key, CutRange range) {
  is_empty_ = is_empty_ || !range.has_words() || !plain_.narrow(key, range.first_word(), range.last_word());
}

void Region::add_relation(const IntervalKeys& keys, CutRange asked, Relation relation) {
  is_empty_ |= asked.empty();
  switch (relation) {
    case Relation::intersects:
      narrow(keys.low, {.high = asked.high});
      narrow(keys.high, {.low = asked.low});
      break;
    case Relation::overlaps:
      narrow(keys.low, {.high = asked.high - 1});
      narrow(keys.high, {.low = asked.low + 1});
      break;
    case Relation::within:
      // Two of these four bounds follow from the others, but they let a search skip more.
      narrow(keys.low, asked);
      narrow(keys.high, asked);
      break;
    case Relation::contains:
      narrow(keys.low, {.high = asked.low});
      narrow(keys.high, {.low = asked.high});
      break;
  }
}

void Region::add_circles(const Table& table, const Box& box) {
  for (const IntervalKeys& interval : table.intervals()) {
    std::vector<detail::Condition> conditions;
    for (const detail::Condition& condition : detail::conditions_of(box)) {
      if (interval.wraps && is_on(condition, interval)) conditions.push_back(condition);
    }
    if (conditions.empty()) continue;
    if (std::exchange(is_plain_, false)) boxes_ = {plain_};

    std::vector<KeyBox> product;
    for (const KeyBox& part : boxes_on_circle(table, interval, conditions, box.relation())) {
      for (KeyBox both : boxes_) {
        bool has_rows = true;
        for_each_bit(part.restricted(),
                     [&](unsigned key) { has_rows &= both.narrow(key, part.low(key), part.high(key)); });
        if (has_rows) product.push_back(both);
      }
      if (product.size() > max_region_boxes) {
        throw Error(
            ErrorCode::invalid_argument,
            fmt::format("the conditions on circles make more pieces than the limit of {}", max_region_boxes));
      }
    }
    boxes_ = std::move(product);
  }
}

Region Region::narrowed(unsigned key, Word low, Word high) const {
  Region region = *this;
  region.narrow(key, {cut_at(low), cut_at(high)});
  region.boxes_.clear();
  for (KeyBox box : boxes_) {
    if (box.narrow(key, low, high)) region.boxes_.push_back(box);
  }
  return region;
}

}  // namespace rangefold
