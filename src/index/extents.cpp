#include "index/extents.hpp"

namespace rangefold {

namespace {

/// The least number below `count` that passes, given that the last does, and all after one that does. It
/// tries small ones first.
template <class Test>
RowCount first_passing(RowCount count, Test&& passes) {
  RowCount low = 0;
  RowCount high = 0;
  for (; high + 1 < count && !passes(high); high = std::min(2 * high + 1, count - 1)) low = high + 1;
  while (low < high) {
    const RowCount middle = low + (high - low) / 2;
    passes(middle) ? high = middle : low = middle + 1;
  }
  return high;
}

/// The greatest word of a key that is not missing_number, in a subtree's rows and its gone ones; 0 if there
/// is none. Only subtrees that have both kinds of word are opened.
Word greatest_below_missing(RowTree& tree, const std::byte* page, unsigned key) {
  Word greatest = 0;
  if (level_of(page) == 0) {
    const RowLeaf leaf = tree.leaf(page);
    const PackedColumn words = leaf.packed().column(key);
    for (unsigned row = 0; row < leaf.rows(); ++row) {
      if (words[row] != missing_number) greatest = std::max(greatest, words[row]);
    }
    return greatest;
  }
  const RowNode node = tree.node(page);
  for (unsigned child = 0; child < node.children(); ++child) {
    if (node.low(child, key) == missing_number) continue;
    Word high = node.high(child, key);
    if (high == missing_number)
      high = greatest_below_missing(tree, tree.read(node.ref(child), node.level()), key);
    greatest = std::max(greatest, high);
  }
  return greatest;
}

}  // namespace

Word key_at_rank(const Forest& forest, Planner& planner, const Region& region, unsigned key, RowCount rank) {
  const Subtree extent = forest.extent();
  Word low = max_word;
  Word high = 0;
  for (const KeyBox& box : region.boxes()) {
    low = std::min(low, std::max(box.low(key), extent.low(key)));
    high = std::max(high, std::min(box.high(key), extent.high(key)));
  }
  while (low < high) {
    const Word middle = low + (high - low) / 2;
    const RowCount rows = planner.count(region.narrowed(key, low, middle));
    if (rank <= rows) {
      high = middle;
    } else {
      low = middle + 1;
      rank -= rows;
    }
  }
  return low;
}

Region around_live_rows(const Forest& forest, Region region) {
  RowCount gone_rows = 0;
  std::uint32_t keys = 0;
  for (const KeyBox& box : region.boxes()) {
    keys |= box.ranged();
    for (const Run& run : forest.runs()) gone_rows += has_gone_rows(run, box) ? run.gone_rows() : 0;
  }
  if (gone_rows < 64 * forest.table().rows().least_leaf_capacity()) return region;
  Planner planner(forest, Plan::automatic, 1);
  const RowCount rows = planner.count(region);
  if (rows == 0) return region.narrowed(0, 1, 0);
  for_each_bit(gone_rows > 4 * rows ? keys : 0, [&](unsigned key) {
    region = region.narrowed(key, key_at_rank(forest, planner, region, key, 1), max_word);
    region = region.narrowed(key, 0, key_at_rank(forest, planner, region, key, rows));
  });
  return region;
}

Extent extent_of(const Forest& forest, unsigned key) {
  const Table& table = forest.table();
  const std::string& name = table.schema().columns()[table.schema().keys()[key]].name;
  const Type type = table.key_type(key);
  Planner planner(forest, Plan::automatic, 1);
  const auto count = [&](const Box& box) { return planner.count(forest.region(box)); };
  const auto all = [&] { return Box(table.shared_schema()); };
  Extent extent;
  if (type == Type::text || table.shape().is_optional_number(key))
    extent.missing = count(all().missing(name));
  if (extent.missing == forest.contents.rows) return extent;

  if (const std::optional<unsigned> number = table.key_dictionary(key)) {
    // The texts at either end of the dictionary may be in no row any more.
    const Dictionary& dictionary = forest.dictionaries()[*number];
    const TextTree tree(forest.pages, dictionary.by_text);
    const auto from_start = [&](RowCount skipped) { return tree.at(skipped).text; };
    const auto from_end = [&](RowCount skipped) { return tree.at(dictionary.size - 1 - skipped).text; };
    const RowCount gone_rows = forest.contents.manifest.stored_rows(table) - forest.contents.rows;
    const RowCount tried = std::min(dictionary.most_unused + gone_rows + 1, dictionary.size);
    extent.min = from_start(
        first_passing(tried, [&](RowCount at) { return count(all().at_most(name, from_start(at))) > 0; }));
    extent.max = from_end(
        first_passing(tried, [&](RowCount at) { return count(all().at_least(name, from_end(at))) > 0; }));
    return extent;
  }
  const Subtree words = forest.extent();
  const Region present = forest.region(all(), 1U << key);
  Word greatest = words.high(key);
  if (extent.missing > 0 && !forest.contents.has_greatest) {
    RowTree tree = forest.row_tree();
    greatest = 0;
    for (const RootSearch& search : forest.roots(tree))
      greatest = std::max(greatest, greatest_below_missing(tree, search.root, key));
  }
  // No live row lies beyond these two words, but one may have to be searched for if none has them.
  const bool may_be_in_no_row = extent.missing > 0 || forest.has_gone_end(key);
  const auto end = [&](Word word, RowCount rank) {
    if (may_be_in_no_row && planner.count(present.narrowed(key, word, word)) == 0)
      word = key_at_rank(forest, planner, present, key, rank);
    return cell_of(word, type);
  };
  extent.min = end(words.low(key), 1);
  extent.max = end(greatest, forest.contents.rows - extent.missing);
  return extent;
}

}  // namespace rangefold
