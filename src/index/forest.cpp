#include "index/forest.hpp"

namespace rangefold {

Contents::Contents(std::shared_ptr<const Table> of_table, Manifest of_manifest)
    : table(std::move(of_table)), manifest(std::move(of_manifest)) {
  const std::vector<const Word*> newest = manifest.newest_rows(*table);
  if (!newest.empty()) loose_leaf = RowLeaf::loose(table->shape(), newest);
  rows = manifest.rows(*table);
  has_greatest = manifest.has_greatest(*table);
}

std::optional<KeyBox> clip_to(const Run& run, const KeyBox& box) {
  std::optional<KeyBox> clipped(box);
  for (std::uint32_t keys = box.restricted(); keys != 0; keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    const Word least = run.rows.low(key);
    const Word greatest = run.rows.high(key);
    const Placement placement = box.place(key, least, greatest);
    if (placement == Placement::outside) {
      clipped.reset();
      break;
    }
    if (placement == Placement::inside) clipped->drop_list(key);
    clipped->set(key, box.low(key) <= least ? 0 : box.low(key),
                 box.high(key) >= greatest ? max_word : box.high(key));
  }
  return clipped;
}

std::vector<const std::byte*> Forest::roots(RowTree& tree, const KeyBox& box) const {
  std::vector<const std::byte*> roots;
  for (const Run& run : runs()) {
    if (clip_to(run, box)) roots.push_back(tree.read(run.rows.ref()));
  }
  if (loose_leaf() != nullptr) roots.push_back(loose_leaf());
  return roots;
}

std::optional<std::vector<KeyBox>> Forest::ask_rollups(const Run& run, const KeyBox& box,
                                                       const RollupQuestion& question,
                                                       const GroupVisitor& visit, ReadCost& cost) const {
  // A tuple does not tell the greatest integer from a missing key.
  const std::optional<unsigned> greatest = table().shape().greatest_key;
  if (!run.rollups || (greatest && run.rows.high(*greatest) != 0)) return std::nullopt;
  return search_rollups({pages, table().rows(), run.rollups}, box, question, visit, cost);
}

std::optional<RowPlace> Forest::find(RowTree& tree, RowId id) const {
  for (const Run& run : runs()) {
    if (const std::optional<RowPlace> place = run.id_map.find(table(), tree, run.rows.ref(), id))
      return place;
  }
  return loose_leaf() == nullptr ? std::nullopt : tree.find(loose_leaf(), {encode_integer(id)});
}

Subtree Forest::extent() const {
  Subtree extent(table().shape());
  for (const Run& run : runs()) extent.add(run.rows, table().shape());
  if (loose_leaf() != nullptr) extent.add(row_tree().leaf(loose_leaf()).describe(), table().shape());
  return extent;
}

}  // namespace rangefold
