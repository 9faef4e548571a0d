#include <algorithm>
#include <cmath>

#include "row_tree/search.hpp"

namespace rangefold {

namespace {

/// The Tally of a search with no groups.
struct OneGroup {
  const RowShape& shape;
  Totals& totals;
  PageGroups groups;  // NOLINT(readability-redundant-member-init)

  OneGroup(const RowShape& of_rows, Totals& into) : shape(of_rows), totals(into) {}

  std::optional<std::uint64_t> meet(const RowNode& node, unsigned child, bool is_inside) {
    if (!is_inside) return std::uint64_t{totals.wanted} << shape.value_word(0);
    totals.rows += node.rows(child);
    for_each_bit(totals.wanted, [&](unsigned value) {
      totals.values[value].add(node.summary(child, value), shape.value_is_float(value));
    });
    return std::nullopt;
  }
  void add(const RowLeaf& leaf, const Selection& selection, LeafParent /*parent*/) {
    if (totals.wanted == 0) return void(totals.rows += selection.count());
    groups.assign(leaf.packed(), selection, {}, [](const Word*) { return 0; });
    groups.add_rows([&](unsigned, RowCount rows) { totals.rows += rows; });
    for_each_bit(totals.wanted, [&](unsigned value) {
      leaf.summarize(value, totals.wants_extremes, selection, groups,
                     [&](unsigned) -> ValueSummary& { return totals.values[value]; });
    });
  }
};

}  // namespace

void Totals::add(const Totals& other, const RowShape& shape) {
  rows += other.rows;
  for_each_bit(wanted,
               [&](unsigned value) { values[value].add(other.values[value], shape.value_is_float(value)); });
}

bool RowTree::add_totals(const std::byte* root, const KeyBox& box, Totals& totals, double pages) {
  Totals added(totals.wanted, totals.wants_extremes);
  OneGroup tally(shape(), added);
  if (!Search(*this, box, tally, pages).walk(root)) return false;
  totals.add(added, shape());
  return true;
}

std::vector<const std::byte*> RowTree::share_out(const std::byte* root, const KeyBox& box, unsigned threads) {
  constexpr std::size_t shares_per_thread = 32;
  constexpr std::size_t leaves_worth_a_thread = 1024;
  std::vector<const std::byte*> shares{root};
  while (threads > 1 && shares.size() < shares_per_thread * threads) {
    std::vector<const std::byte*> finer;
    RowCount rows = 0;
    for (const std::byte* page : shares) {
      if (level_of(page) < 2) {
        finer.push_back(page);
        continue;
      }
      const RowNode parent = node(page);
      const ChildMasks masks = parent.classify(box);
      for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
        finer.push_back(read(parent.ref(child), parent.level()));
        rows += parent.rows(child);
      });
    }
    if (rows < leaves_worth_a_thread * spec_.least_leaf_capacity()) break;
    shares = std::move(finer);
  }
  return shares;
}

void RowTree::find_extreme(const std::byte* root, const KeyBox& box, unsigned value, bool largest,
                           ValueSummary& summary) {
  // A minimum is the maximum of the complements.
  const auto promise = [largest](const ValueSummary& of) { return largest ? of.max : ~of.min; };
  const auto take = [&](const ValueSummary& found) { summary.add_extremes(found.min, found.max); };
  if (level_of(root) == 0) {
    const WordRange found = leaf(root).extremes(value, leaf(root).packed().select(box));
    return summary.add_extremes(found.low, found.high);
  }

  const RowNode parent = node(root);
  const ChildMasks masks = parent.classify(box);
  for_each_bit(masks.inside, [&](unsigned child) { take(parent.summary(child, value)); });
  for (std::uint64_t untried = masks.crossing; untried != 0;) {
    Word best = promise(summary);
    std::optional<unsigned> best_child;
    for_each_bit(untried, [&](unsigned child) {
      const Word promised = promise(parent.summary(child, value));
      if (promised <= best) return;
      best = promised;
      best_child = child;
    });
    if (!best_child) return;
    untried &= ~(std::uint64_t{1} << *best_child);
    find_extreme(read(parent.ref(*best_child), parent.level()), box, value, largest, summary);
  }
}

std::optional<double> RowTree::pages_below(const RowNode& node, ChildMasks masks, const KeyBox& box) const {
  const int crossing = std::popcount(masks.crossing);
  if (node.level() == 1) return crossing;
  const int keys = std::popcount(spec_.split_keys);
  // As many as can meet at one point.
  if (masks.inside == 0 && crossing <= 1 << std::min(keys, 3)) return std::nullopt;

  // The box is wide for this level, so a side of it runs through each crossing child, and meets about
  // n^(1 - 1/k) of its n leaves. A key that the tree never splits on cuts them all.
  RowCount rows = 0;
  for_each_bit(masks.crossing, [&](unsigned child) { rows += node.rows(child); });
  const double leaves = static_cast<double>(rows) / std::max(crossing, 1) / spec_.least_leaf_capacity();
  const std::uint32_t sorted_key = spec_.split_keys & (0 - spec_.split_keys);
  const bool is_unordered =
      spec_.rule == Cluster::none ||
      (box.restricted() & ~(spec_.rule == Cluster::sorted ? sorted_key : spec_.split_keys)) != 0;
  return crossing * (1 + (is_unordered ? leaves : std::pow(leaves, 1 - 1.0 / keys)));
}

double RowTree::estimate_pages(const std::byte* root, const KeyBox& box) {
  if (level_of(root) == 0) return 1;
  const RowNode parent = node(root);
  const ChildMasks masks = parent.classify(box);
  if (const std::optional<double> below = pages_below(parent, masks, box)) return 1 + *below;
  double pages = 1;
  for_each_bit(masks.crossing, [&](unsigned child) {
    pages += estimate_pages(read(parent.ref(child), parent.level()), box);
  });
  return pages;
}

std::optional<RowPlace> RowTree::find(const std::byte* root, const RowClue& clue) {
  if (level_of(root) > 0) return find_among(node(root), 0, count_of(root) - 1, clue);
  const PackedPage packed(pages_, root);
  Selection found(0, packed.rows());
  packed.column(shape().id_word()).filter(clue.id, clue.id, found);
  std::optional<RowPlace> place;
  found.for_each([&](unsigned at) { place = RowPlace{root, at}; });
  return place;
}

std::optional<RowPlace> RowTree::find_among(const RowNode& parent, unsigned first, unsigned last,
                                            const RowClue& clue) {
  if (first == last) {
    for (unsigned key = 0; key < shape().keys; ++key) {
      if (parent.high(first, key) < clue.low[key] || parent.low(first, key) > clue.high[key])
        return std::nullopt;
    }
    return find(read(parent.ref(first), parent.level()), clue);
  }
  const unsigned top = parent.top_split(first, last);
  const Split split = parent.split(top);
  const bool is_on_id = split.word == shape().id_word();
  const Word low = is_on_id ? clue.id : clue.low[split.word];
  const Word high = is_on_id ? clue.id : clue.high[split.word];
  const auto left = [&] {
    return is_at_least({low, clue.id}, split.first) ? std::nullopt : find_among(parent, first, top, clue);
  };
  const auto right = [&] {
    return is_at_least({high, clue.id}, split.first) ? find_among(parent, top + 1, last, clue) : std::nullopt;
  };
  // Bounds that only touch the split most likely came from a leaf on the side where the rest of them lie.
  const bool leans_right = low >= split.first.key;
  if (const std::optional<RowPlace> place = leans_right ? right() : left()) return place;
  return leans_right ? left() : right();
}

}  // namespace rangefold
