#include <algorithm>
#include <cmath>
#include <utility>

#include "row_tree/row_tree.hpp"

namespace rangefold {

/// Calls `at_inside(node, child)` for each subtree that lies inside a box, and `at_leaf(leaf)` for each leaf
/// that crosses it. Pages are read in waves, so that their cache misses overlap.
template <class AtInside, class AtLeaf>
class RowTree::Search {
 public:
  Search(RowTree& tree, const KeyBox& box, double most_pages, AtInside at_inside, AtLeaf at_leaf)
      : tree_(tree), box_(box), most_pages_(most_pages), at_inside_(at_inside), at_leaf_(at_leaf) {}

  /// False if it gave up.
  bool run(const std::byte* root) {
    Wave wave;
    return visit(root, wave) && run(wave);
  }

 private:
  struct Wave {
    struct Page {
      PageRef ref;
      unsigned parent_level;
    };
    static constexpr std::size_t enough = 64;
    union {
      std::array<Page, 2 * enough> pages;  ///< In a union, so that it is not cleared for each search.
    };
    std::size_t size = 0;
    double expected_pages = 0;  ///< In it and below it.

    Wave() {}  // NOLINT(modernize-use-equals-default)
  };

  bool visit(const std::byte* page, Wave& next) {
    if (level_of(page) == 0) {
      at_leaf_(tree_.leaf(page));
      return true;
    }
    const RowNode node = tree_.node(page);
    const ChildMasks masks = node.classify(box_);
    if (most_pages_ < any_pages) {
      next.expected_pages += tree_.pages_below(node, masks, box_).value_or(0);
      if (next.expected_pages > most_pages_) return false;
    }
    for_each_bit(masks.inside, [&](unsigned child) { at_inside_(node, child); });
    for_each_bit(masks.crossing,
                 [&](unsigned child) { next.pages[next.size++] = {node.ref(child), node.level()}; });
    return true;
  }

  bool run(Wave& wave) {
    constexpr std::size_t ahead = 8;
    const std::size_t size = std::exchange(wave.size, 0);
    for (std::size_t at = 0; at < std::min(ahead, size); ++at)
      prefetch(tree_.pages().expect(wave.pages[at].ref));
    Wave next;
    for (std::size_t at = 0; at < size; ++at) {
      if (at + ahead < size) prefetch(tree_.pages().expect(wave.pages[at + ahead].ref));
      if (at + 1 < size) tree_.prefetch_page(wave.pages[at + 1].ref);
      if (!visit(tree_.read(wave.pages[at].ref, wave.pages[at].parent_level), next)) return false;
      if (next.size >= Wave::enough && !run(next)) return false;
    }
    return next.size == 0 || run(next);
  }

  RowTree& tree_;
  const KeyBox& box_;
  double most_pages_;
  AtInside at_inside_;
  AtLeaf at_leaf_;
};

std::optional<RowCount> RowTree::count_within(const std::byte* root, const KeyBox& box, double pages) {
  RowCount rows = 0;
  const auto at_inside = [&](const RowNode& node, unsigned child) { rows += node.rows(child); };
  const auto at_leaf = [&](const RowLeaf& leaf) { rows += leaf.packed().select(box).count(); };
  if (!Search(*this, box, pages, at_inside, at_leaf).run(root)) return std::nullopt;
  return rows;
}

bool RowTree::add_totals(const std::byte* root, const KeyBox& box, Totals& totals, double pages) {
  Totals added = totals;
  const auto add = [&](RowCount rows, const auto& summary_of) {
    added.rows += rows;
    for_each_bit(added.wanted, [&](unsigned value) {
      added.values[value].add(summary_of(value), shape().value_is_float(value));
    });
  };
  const auto at_inside = [&](const RowNode& node, unsigned child) {
    add(node.rows(child), [&](unsigned value) { return node.summary(child, value); });
  };
  const auto at_leaf = [&](const RowLeaf& leaf) {
    const Selection selection = leaf.packed().select(box);
    if (selection.empty()) return;
    add(selection.count(), [&](unsigned value) { return leaf.summarize(value, selection); });
  };
  if (!Search(*this, box, pages, at_inside, at_leaf).run(root)) return false;
  totals = added;
  return true;
}

void RowTree::find_extreme(const std::byte* root, const KeyBox& box, unsigned value, bool largest,
                           ValueSummary& summary) {
  // A minimum is the maximum of the complements.
  const auto promise = [largest](const ValueSummary& of) { return largest ? of.max : ~of.min; };
  const auto take = [&](const ValueSummary& found) {
    summary.min = std::min(summary.min, found.min);
    summary.max = std::max(summary.max, found.max);
  };
  if (level_of(root) == 0) return take(leaf(root).summarize(value, leaf(root).packed().select(box)));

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

void RowTree::find_greatest_number(const std::byte* root, unsigned key, Word& greatest) {
  const auto take = [&](Word word) {
    greatest = word == missing_number ? greatest : std::max(greatest, word);
  };
  if (level_of(root) == 0) {
    const PackedColumn column = leaf(root).packed().column(key);
    for (unsigned row = 0; row < count_of(root); ++row) take(column[row]);
    return;
  }
  const RowNode parent = node(root);
  for (unsigned child = 0; child < parent.children(); ++child) {
    take(parent.high(child, key));
    if (parent.high(child, key) == missing_number && parent.low(child, key) != missing_number)
      find_greatest_number(read(parent.ref(child), parent.level()), key, greatest);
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

std::optional<RowPlace> RowTree::find(const std::byte* root, const Word* row) {
  const std::byte* page = root;
  while (level_of(page) > 0) page = read(node(page).ref(node(page).route(row)), level_of(page));
  const PackedPage packed(pages_, page);
  Selection found(0, packed.rows());
  const Word id = row[shape().id_word()];
  packed.column(shape().id_word()).filter(id, id, found);
  std::optional<RowPlace> place;
  found.for_each([&](unsigned at) { place = RowPlace{page, at}; });
  return place;
}

RowPlace RowTree::find_known(PageRef root, const Word* row) {
  const std::optional<RowPlace> place = find(read(root), row);
  if (!place) pages_.report_damage(root.number, "the rows below it lack one that the id map has");
  return *place;
}

}  // namespace rangefold
