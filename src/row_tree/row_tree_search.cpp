#include <algorithm>
#include <cmath>

#include "row_tree/row_tree.hpp"

namespace rangefold {

RowCount RowTree::count(const std::byte* root, const KeyBox& box) {
  RowCount rows = 0;
  search(
      root,
      [&](const RowNode& node) {
        const ChildMasks masks = node.classify(box);
        for_each_bit(masks.inside, [&](unsigned child) { rows += node.rows(child); });
        return masks.crossing;
      },
      [&](const RowLeaf& leaf) { rows += leaf.packed().select(box).count(); });
  return rows;
}

void RowTree::add_totals(const std::byte* root, const KeyBox& box, Totals& totals) {
  const auto add = [&](RowCount rows, const auto& summary_of) {
    totals.rows += rows;
    for_each_bit(totals.wanted, [&](unsigned value) {
      totals.values[value].add(summary_of(value), shape().value_is_float(value));
    });
  };
  search(
      root,
      [&](const RowNode& node) {
        const ChildMasks masks = node.classify(box);
        for_each_bit(masks.inside, [&](unsigned child) {
          add(node.rows(child), [&](unsigned value) { return node.summary(child, value); });
        });
        return masks.crossing;
      },
      [&](const RowLeaf& leaf) {
        const Selection selection = leaf.packed().select(box);
        if (selection.empty()) return;
        add(selection.count(), [&](unsigned value) { return leaf.summarize(value, selection); });
      });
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

double RowTree::estimate_pages(const std::byte* root, const KeyBox& box) {
  if (level_of(root) == 0) return 1;
  const RowNode parent = node(root);
  const ChildMasks masks = parent.classify(box);
  const int crossing = std::popcount(masks.crossing);
  if (parent.level() == 1) return 1 + crossing;

  double pages = 1;
  const int keys = std::popcount(spec_.split_keys);
  if (masks.inside == 0 && crossing <= std::min(keys, 3) + 1) {
    for_each_bit(masks.crossing, [&](unsigned child) {
      prefetch_page(parent.ref(child), parent.level());
      pages += estimate_pages(read(parent.ref(child), parent.level()), box);
    });
    return pages;
  }
  // The box is wide for this level, so a side of it runs through each crossing child, and meets about
  // n^(1 - 1/k) of its n leaves. A key that the tree never splits on cuts them all.
  RowCount rows = 0;
  for_each_bit(masks.crossing, [&](unsigned child) { rows += parent.rows(child); });
  const double leaves = static_cast<double>(rows) / std::max(crossing, 1) / spec_.least_leaf_capacity();
  const std::uint32_t sorted_key = spec_.split_keys & (0 - spec_.split_keys);
  const bool is_unordered =
      spec_.rule == Cluster::none ||
      (box.restricted() & ~(spec_.rule == Cluster::sorted ? sorted_key : spec_.split_keys)) != 0;
  return pages + crossing * (1 + (is_unordered ? leaves : std::pow(leaves, 1 - 1.0 / keys)));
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
