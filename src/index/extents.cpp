#include "index/extents.hpp"

#include "index/planner.hpp"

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

}  // namespace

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
    const RowCount tried = std::min(dictionary.most_unused + 1, dictionary.size);
    extent.min = from_start(
        first_passing(tried, [&](RowCount at) { return count(all().at_most(name, from_start(at))) > 0; }));
    extent.max = from_end(
        first_passing(tried, [&](RowCount at) { return count(all().at_least(name, from_end(at))) > 0; }));
    return extent;
  }
  const Subtree words = forest.extent();
  Word greatest = words.high(key);
  if (extent.missing > 0 &&
      planner.count(forest.region(all(), 1U << key).narrowed(key, missing_number, missing_number)) == 0) {
    greatest = 0;
    for (const std::byte* root : forest.roots(planner.row_tree(), {}))
      planner.row_tree().find_greatest_number(root, key, greatest);
  }
  extent.min = cell_of(words.low(key), type);
  extent.max = cell_of(greatest, type);
  return extent;
}

}  // namespace rangefold
