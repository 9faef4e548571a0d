#include "row_tree/split_rule.hpp"

#include <cfloat>
#include <cmath>

#include "pages/repeated_row.hpp"

namespace rangefold {

namespace {

/// Below this depth every rule splits at medians, which bounds the height for any data.
constexpr unsigned deepest_free_split = 128;
/// An outlier distorts spreads. So that it cannot starve a key, none is split this many times more often.
constexpr unsigned greatest_lead = 3;

/// Moves the items that pass to the front. It does not branch on the test, which is a coin toss.
template <class Item, class Test>
std::size_t partition_evenly(std::span<Item> items, Test&& passes) {
  std::size_t passed = 0;
  for (Item& item : items) {
    const Item tested = item;
    item = items[passed];
    items[passed] = tested;
    passed += passes(tested) ? 1 : 0;
  }
  return passed;
}

/// The word with `rank` words before it in order: quickselect.
Word select_word(std::span<Word> words, std::size_t rank) {
  for (unsigned rounds = 0; words.size() > 16 && rounds < 64; ++rounds) {
    std::array<Word, 9> sample{};
    for (std::size_t at = 0; at < sample.size(); ++at) sample[at] = words[at * (words.size() - 1) / 8];
    const auto aim = sample.begin() + static_cast<std::ptrdiff_t>(1 + 7 * rank / words.size());
    std::nth_element(sample.begin(), aim, sample.end());
    const Word pivot = *aim;
    std::size_t before = partition_evenly(words, [pivot](Word word) { return word < pivot; });
    if (before == 0) {
      before = partition_evenly(words, [pivot](Word word) { return word == pivot; });
      if (rank < before) return pivot;
    }
    words = rank < before ? words.first(before) : words.subspan(before);
    if (rank >= before) rank -= before;
  }
  std::nth_element(words.begin(), words.begin() + static_cast<std::ptrdiff_t>(rank), words.end());
  return words[rank];
}

/// A missing key, whose word is a NaN's, counts as the greatest.
double finite(double number) {
  return std::isnan(number) ? DBL_MAX / 2 : std::clamp(number, -DBL_MAX / 2, DBL_MAX / 2);
}

}  // namespace

SplitRule::SplitRule(const RowTreeSpec& spec, const Subtree& extent, RowCount rows)
    : spec_(spec),
      cells_per_key_(std::ceil(std::pow(static_cast<double>(rows) / spec.least_leaf_capacity(),
                                        1.0 / std::popcount(spec.split_keys)))) {
  for (unsigned key = 0; key < spec.shape.keys; ++key) {
    origin_[key] = extent.low(key);
    if (spec.shape.is_optional_number(key) && extent.high(key) == missing_number) unscaled_keys_ |= 1U << key;
    scale_[key] = std::max(spread(key, extent.low(key), extent.high(key)), DBL_MIN);
  }
}

unsigned SplitRule::slack_bits(RowCount rows) const {
  const bool is_balanced =
      spec_.rule == Cluster::kd || spec_.rule == Cluster::sorted || spec_.rule == Cluster::none;
  return is_balanced ? 0 : std::bit_width(rows) + 1;
}

std::uint32_t SplitRule::varying_keys(const Packing& bounds) const {
  std::uint32_t keys = 0;
  for_each_bit(spec_.split_keys,
               [&](unsigned key) { keys |= bounds.low(key) < bounds.high(key) ? 1U << key : 0; });
  return keys;
}

double SplitRule::spread(unsigned key, Word low, Word high) const {
  if (high <= low) return 0;
  return spec_.shape.key_is_float(key) ? finite(decode_float(high)) - finite(decode_float(low))
                                       : static_cast<double>(high - low);
}

unsigned SplitRule::widest_key(std::uint32_t keys, const Packing& bounds, const SplitPath& path) const {
  // Real keys are skewed, and those below the leading levels have few splits to share: they take turns.
  const unsigned lead = spec_.lead_keys == 0 ? greatest_lead : 1;
  unsigned fewest_uses = 255;
  for_each_bit(keys, [&](unsigned key) { fewest_uses = std::min<unsigned>(fewest_uses, path.uses[key]); });
  unsigned widest = spec_.shape.id_word();
  double widest_spread = -1;
  for_each_bit(keys, [&](unsigned key) {
    const bool is_unscaled = (unscaled_keys_ >> key & 1) != 0 && bounds.high(key) != missing_number;
    const double relative = is_unscaled ? std::ldexp(1, -path.uses[key])
                                        : spread(key, bounds.low(key), bounds.high(key)) / scale_[key];
    if (path.uses[key] < fewest_uses + lead && relative > widest_spread) {
      widest = key;
      widest_spread = relative;
    }
  });
  return widest;
}

std::span<const Word> SplitRule::lead_firsts_in(unsigned key, const Packing& bounds) const {
  const std::vector<Word>& firsts = spec_.lead_firsts[std::popcount(spec_.lead_keys & low_bits(key))];
  return {std::ranges::upper_bound(firsts, bounds.low(key)),
          std::ranges::upper_bound(firsts, bounds.high(key))};
}

std::optional<Split> SplitRule::at_lead_first(RecordSpan rows, const Packing& bounds,
                                              const SplitPath& path) const {
  std::uint32_t keys = 0;
  for_each_bit(path.depth < spec_.lead_depth ? spec_.lead_keys : 0,
               [&](unsigned key) { keys |= lead_firsts_in(key, bounds).empty() ? 0 : 1U << key; });
  if (keys == 0) return std::nullopt;
  const unsigned key = widest_key(keys, bounds, path);
  const std::span<const Word> firsts = lead_firsts_in(key, bounds);
  const Split median = at_rank(rows, key, rows.size() / 2);
  // Of the two around the median, the nearer; but no side may come near the bound on balance.
  const std::size_t above = std::ranges::upper_bound(firsts, median.first.key) - firsts.begin();
  Split best = median;
  auto least_error = std::ssize(rows) / 5;
  for (std::size_t at = std::max<std::size_t>(above, 1) - 1; at < std::min(above + 1, firsts.size()); ++at) {
    const auto left = std::ranges::count_if(rows, [&](const Word* row) { return row[key] < firsts[at]; });
    if (const auto error = std::abs(left - std::ssize(rows) / 2); error < least_error) {
      least_error = error;
      best = {key, {firsts[at], 0}};
    }
  }
  return best;
}

std::optional<Split> SplitRule::at_next_bit(const Packing& bounds) const {
  std::optional<Split> split;
  Word highest = 0;
  for_each_bit(spec_.split_keys, [&](unsigned key) {
    const Word bit = std::bit_floor(bounds.low(key) ^ bounds.high(key));
    if (bit <= highest) return;
    highest = bit;
    split = Split{key, {bounds.high(key) & ~(bit - 1), 0}};
  });
  return split;
}

std::optional<Split> SplitRule::at_middle_point(RecordSpan rows, const Packing& bounds,
                                                SplitPath& path) const {
  while (path.pending_keys != 0) {
    const unsigned key = std::countr_zero(path.pending_keys);
    path.pending_keys &= path.pending_keys - 1;
    if (bounds.low(key) < path.middle[key] && path.middle[key] <= bounds.high(key)) {
      return Split{key, {path.middle[key], 0}};
    }
  }
  path.pending_keys = varying_keys(bounds);
  if (path.pending_keys == 0) return std::nullopt;
  for_each_bit(path.pending_keys, [&](unsigned key) {
    path.middle[key] = std::max(at_rank(rows, key, rows.size() / 2).first.key, bounds.low(key) + 1);
  });
  return at_middle_point(rows, bounds, path);
}

std::optional<Split> SplitRule::at_grid_line(const Packing& bounds) const {
  for (std::uint32_t keys = varying_keys(bounds); keys != 0; keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    const auto cell = [&](Word word) {
      return std::min(std::floor(spread(key, origin_[key], word) / scale_[key] * cells_per_key_),
                      cells_per_key_ - 1);
    };
    Word before = bounds.low(key);
    Word line = bounds.high(key);
    const double middle_cell = std::ceil((cell(before) + cell(line)) / 2);
    if (middle_cell == cell(before)) continue;
    while (line - before > 1) {
      const Word between = before + (line - before) / 2;
      (cell(between) < middle_cell ? before : line) = between;
    }
    return Split{key, {line, 0}};
  }
  return std::nullopt;
}

Split SplitRule::at_rank(RecordSpan rows, unsigned word, std::size_t rank) const {
  const WordArray scratch(rows.size());
  const std::span<Word> words(scratch.data(), rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) words[row] = rows[row][word];
  const Word key = select_word(words, rank);
  std::size_t less = 0;
  for (const Word other : words) less += other < key ? 1 : 0;
  if (less == rank) return {word, {key, 0}};

  std::size_t tied = 0;
  for (const Word* row : rows) {
    words[tied] = row[spec_.shape.id_word()];
    tied += row[word] == key ? 1 : 0;
  }
  return {word, {key, select_word(words.first(tied), rank - less)}};
}

Split SplitRule::choose(RecordSpan rows, const Packing& bounds, std::size_t wanted_left,
                        SplitPath& path) const {
  const unsigned id_word = spec_.shape.id_word();
  const auto at_wanted = [&](unsigned word) { return at_rank(rows, word, wanted_left); };
  std::optional<Split> split;
  switch (path.depth < deepest_free_split ? spec_.rule : Cluster::kd) {
    case Cluster::kd:
      split = at_lead_first(rows, bounds, path);
      return split ? *split : at_wanted(widest_key(varying_keys(bounds), bounds, path));
    case Cluster::sorted:
      return at_wanted(std::countr_zero(spec_.split_keys));
    case Cluster::trie:
      split = at_next_bit(bounds);
      break;
    case Cluster::quad:
      split = at_middle_point(rows, bounds, path);
      break;
    case Cluster::cells:
      split = at_grid_line(bounds);
      break;
    case Cluster::none:
      break;
  }
  return split ? *split : at_wanted(id_word);
}

std::pair<Split, std::size_t> SplitRule::split(std::span<const Word*> rows, const Packing& bounds,
                                               std::size_t wanted_left, SplitPath& path) const {
  const Split split = choose(rows, bounds, wanted_left, path);
  path.descend(split);
  const unsigned id_word = spec_.shape.id_word();
  const std::size_t left_rows =
      partition_evenly(rows, [&](const Word* row) { return !split.sends_right(row, id_word); });
  require_rows_on_both_sides(left_rows > 0 && left_rows < rows.size());
  return {split, left_rows};
}

}  // namespace rangefold
