#include "index/id_map.hpp"

#include <fmt/format.h>

#include <utility>

#include "pages/roster.hpp"
#include "rangefold/error.hpp"

namespace rangefold {

namespace {

constexpr SortOrder id_order{0, 1};

RosterShape corners_shape(const RowTreeSpec& spec) {
  return {spec.shape.keys + 1, spec.node_size};
}

RosterShape ids_shape(const RowTreeSpec& spec) {
  return spec.is_compact ? RosterShape{2, spec.node_size} : corners_shape(spec);
}

/// Appends a record for each of a leaf's rows: its id, and as many of its keys as there is room for.
void append_ids_and_keys(const RowShape& shape, const PackedPage& leaf, Spool& into) {
  const unsigned width = into.format().width;
  const WordArray words(std::size_t{leaf.rows()} * width);
  leaf.column(shape.id_word()).unpack(words.data(), width);
  leaf.unpack(width - 1, words.data() + 1, width);
  for (std::size_t row = 0; row < leaf.rows(); ++row) into.append(words.data() + row * width);
}

/// Fills in the bounds, from the rest of an id's record.
void read_bounds(const Pages& pages, const RowTreeSpec& spec, IdMap map, const Word* record, RowClue& clue) {
  std::array<Word, max_row_words> corner;
  for (const unsigned side : {0, 1}) {
    if (spec.is_compact &&
        !Roster(pages, corners_shape(spec)).find(map.corners, 2 * record[1] + side, corner.data()))
      pages.report_damage(map.corners.number, "the roster below it lacks a leaf that the id map names");
    std::copy_n((spec.is_compact ? corner.data() : record) + 1, spec.shape.keys,
                (side == 0 ? clue.low : clue.high).begin());
  }
}

}  // namespace

void IdMap::require_unique(const RowTreeSpec& spec, const Spool& rows) {
  Spool ids = rows.empty_like({1});
  rows.for_each([&](const Word* row) { ids.append(row + spec.shape.id_word()); });
  std::optional<Word> last;
  visit_sorted(ids, {0, 0}, [&](const Word* word) {
    const RowId id = decode_integer(*word);
    if (last == *word) throw Error(ErrorCode::duplicate_id, fmt::format("two rows have the id {}", id), id);
    last = *word;
  });
}

IdMap IdMap::build(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows) {
  const RowShape& shape = spec.shape;
  Spool records(writer.workspace(), {ids_shape(spec).width});
  RosterWriter corners(writer, corners_shape(spec));
  Word leaves = 0;
  RowTree(writer.pages(), spec).visit_leaves(rows, [&](const Subtree& bounds, const RowLeaf& leaf) {
    writer.workspace().advance();
    if (!spec.is_compact) return append_ids_and_keys(shape, leaf.packed(), records);
    std::array<Word, max_row_words> corner;
    for (const unsigned side : {0, 1}) {
      corner[0] = 2 * leaves + side;
      for (unsigned key = 0; key < shape.keys; ++key)
        corner[1 + key] = side == 0 ? bounds.low(key) : bounds.high(key);
      corners.append(corner.data());
    }
    std::array<Word, max_packed_rows> ids;
    leaf.packed().column(shape.id_word()).unpack(ids.data());
    for (const Word id : std::span(ids).first(leaf.rows())) {
      Word* record = records.extend(2);
      record[0] = id;
      record[1] = leaves;
    }
    ++leaves;
  });
  const PageRef corners_root = spec.is_compact ? corners.finish().ref : PageRef{};
  RosterWriter ids(writer, ids_shape(spec));
  visit_sorted(records, id_order, [&](const Word* record) { ids.append(record); });
  return {ids.finish().ref, corners_root};
}

IdMap IdMap::without(PageWriter& writer, const RowTreeSpec& spec, const Spool& doomed) const {
  const unsigned id_word = spec.shape.id_word();
  Spool unsorted = doomed.empty_like({1});
  doomed.for_each([&](const Word* row) { unsorted.append(row + id_word); });
  // A roster's edits name both of the words that it is sorted by.
  Spool edits = doomed.empty_like({2});
  const Roster old(writer.pages(), ids_shape(spec));
  visit_sorted(unsorted, {0, 0}, [&](const Word* id) {
    std::array<Word, max_row_words> record;
    if (!old.find(ids, *id, record.data()))
      writer.pages().report_damage(ids.number, "the id map below it lacks a row");
    edits.append(record.data());
  });
  RosterWriter copy(writer, ids_shape(spec));
  copy.copy(ids, {Change::erase, edits, id_order, {}});
  return {copy.finish().ref, corners};
}

std::optional<RowPlace> IdMap::find(const RowTreeSpec& spec, RowTree& tree, PageRef rows, RowId id) const {
  RowClue clue;
  clue.id = encode_integer(id);
  std::array<Word, max_row_words> record;
  if (!Roster(tree.pages(), ids_shape(spec)).find(ids, clue.id, record.data())) return std::nullopt;
  read_bounds(tree.pages(), spec, *this, record.data(), clue);
  const std::optional<RowPlace> place = tree.find(tree.read(rows), clue);
  if (!place) tree.pages().report_damage(rows.number, "the rows below it lack one that the id map has");
  return place;
}

bool IdMap::has(const Pages& pages, const RowTreeSpec& spec, Word id) const {
  std::array<Word, max_row_words> record;
  return Roster(pages, ids_shape(spec)).find(ids, id, record.data());
}

WordRange IdMap::id_range(const Pages& pages, const RowTreeSpec& spec) const {
  const Roster roster(pages, ids_shape(spec));
  const RosterEntry root = roster.root(ids);
  RosterEntry last = root;
  while (last.level > 0) last = roster.children(last).back();
  std::vector<Word> records;
  roster.unpack(last, records);
  return {root.first.key, records[records.size() - ids_shape(spec).width]};
}

void IdMap::visit_ids(const Pages& pages, const RowTreeSpec& spec,
                      const std::function<void(Word)>& visit) const {
  Roster(pages, ids_shape(spec)).check(ids, [&](const Word* record) { visit(record[0]); });
}

void IdMap::visit_pages(const Pages& pages, const RowTreeSpec& spec, const PageVisitor& visit) const {
  Roster(pages, ids_shape(spec)).visit_pages(ids, visit);
  if (spec.is_compact) Roster(pages, corners_shape(spec)).visit_pages(corners, visit);
}

void IdMap::check(const Pages& pages, Workspace& workspace, const RowTreeSpec& spec,
                  const Subtree& rows) const {
  const unsigned keys = spec.shape.keys;
  const auto require_of_map = [&](bool holds) {
    require(holds, pages, pages.read(ids), "the tree below it does not hold the index's rows");
  };
  Spool stored(workspace, {keys + 1});
  RowTree(pages, spec).visit_leaves(rows, [&](const Subtree&, const RowLeaf& leaf) {
    append_ids_and_keys(spec.shape, leaf.packed(), stored);
  });
  stored = sorted(stored, id_order);
  // Each row's keys, after the second word of its record in the map. Sorted by that, a leaf's are neighbours.
  Spool mapped = stored.empty_like({keys + 1});
  Spool::Reader next(stored);
  Roster(pages, ids_shape(spec)).check(ids, [&](const Word* record) {
    const Word* row = next.front();
    require_of_map(row != nullptr && std::equal(row, row + (spec.is_compact ? 1 : keys + 1), record));
    if (spec.is_compact) {
      Word* copy = mapped.extend(keys + 1);
      std::copy_n(row, keys + 1, copy);
      copy[0] = record[1];
    }
    next.pop();
  });
  require_of_map(next.front() == nullptr);
  if (!spec.is_compact) return;

  Roster(pages, corners_shape(spec)).check(corners, [](const Word*) {});
  RowClue bounds;
  std::optional<Word> leaf;
  visit_sorted(mapped, {0, 0}, [&](const Word* row) {
    if (std::exchange(leaf, row[0]) != row[0])
      read_bounds(pages, spec, *this, std::array{Word{0}, row[0]}.data(), bounds);
    for (unsigned key = 0; key < keys; ++key)
      require_of_map(bounds.low[key] <= row[1 + key] && row[1 + key] <= bounds.high[key]);
  });
}

}  // namespace rangefold
