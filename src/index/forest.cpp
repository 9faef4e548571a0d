#include "index/forest.hpp"

namespace rangefold {

namespace {

void inherit_filter(const Manifest& earlier, Run& gone) {
  for (const Run& run : earlier.runs) {
    for (const Run& part : run.gone) {
      if (part.name() == gone.name() && part.id_map.ids == gone.id_map.ids) gone.id_filter = part.id_filter;
    }
  }
}

}  // namespace

Contents::Contents(std::shared_ptr<const Table> of_table, Manifest of_manifest, const Contents* earlier)
    : table(std::move(of_table)), manifest(std::move(of_manifest)) {
  const std::vector<const Word*> newest = manifest.newest_rows(*table);
  if (!newest.empty()) loose_leaf = RowLeaf::loose(table->shape(), newest);
  rows = manifest.rows(*table);
  has_greatest = manifest.has_greatest(*table);
  gone.reserve(manifest.runs.size());
  for (Run& run : manifest.runs) {
    for (Run& part : run.gone) {
      if (earlier != nullptr) inherit_filter(earlier->manifest, part);
    }
    gone.emplace_back(*table, run);
  }
}

std::vector<RootSearch> Forest::roots(RowTree& tree, std::span<const KeyBox> boxes) const {
  std::vector<RootSearch> roots;
  roots.reserve(runs().size() + 1);
  for (const KeyBox& whole : boxes) {
    for (const Run& run : runs()) {
      if (const std::optional<KeyBox> box = clip_to(run, whole))
        roots.push_back({tree.read(run.rows.ref()), live_part(run, *box)});
    }
    if (loose_leaf() != nullptr) roots.push_back({loose_leaf(), whole});
  }
  return roots;
}

std::optional<std::vector<KeyBox>> Forest::ask_rollups(const Run& run, const KeyBox& box,
                                                       const RollupQuestion& question,
                                                       const GroupVisitor& visit, ReadCost& cost) const {
  // A tuple does not tell the greatest integer from a missing key.
  const std::optional<unsigned> greatest = table().shape().greatest_key;
  if (!run.rollups || (greatest && run.rows.high(*greatest) != 0)) return std::nullopt;
  return search_rollups({pages, table().rows(run.kind), run.rollups}, box, question, visit, cost);
}

std::optional<RowPlace> Forest::find(RowTree& tree, RowId id) const {
  for (const Run& run : runs()) {
    if (const std::optional<RowPlace> place = run.find(table(), tree, id)) return place;
  }
  return loose_leaf() == nullptr ? std::nullopt : tree.find(loose_leaf(), {encode_integer(id)});
}

Subtree Forest::extent() const {
  Subtree extent(table().shape());
  for (const Run& run : runs()) extent.add(run.rows, table().shape());
  if (loose_leaf() != nullptr) extent.add(row_tree().leaf(loose_leaf()).describe(), table().shape());
  return extent;
}

bool Forest::has_gone_end(unsigned key) const {
  return std::ranges::any_of(runs(), [&](const Run& run) {
    return std::ranges::any_of(run.gone, [&](const Run& part) {
      return part.rows.low(key) == run.rows.low(key) || part.rows.high(key) == run.rows.high(key);
    });
  });
}

}  // namespace rangefold
