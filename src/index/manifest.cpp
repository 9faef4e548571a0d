#include "index/manifest.hpp"

#include "storage/bytes.hpp"

namespace rangefold {

namespace {
constexpr std::uint64_t most_newest_bytes = 32 << 10;
}

const Word* Manifest::find_newest(const Table& table, RowId id) const {
  const RowShape& shape = table.shape();
  for (std::size_t at = 0; at < newest.size(); at += shape.format().words_of(&newest[at])) {
    if (newest[at + shape.id_word()] == encode_integer(id)) return &newest[at];
  }
  return nullptr;
}

RowCount Manifest::rows(const Table& table) const {
  RowCount rows = table.shape().format().count_in(newest).value_or(0);
  for (const Run& run : runs) rows += run.size();
  return rows;
}

bool Manifest::has_greatest(const Table& table) const {
  const std::optional<unsigned> key = table.shape().greatest_key;
  return key && (std::ranges::any_of(runs, [&](const Run& run) { return run.rows.high(*key) != 0; }) ||
                 std::ranges::any_of(newest_rows(table), [&](const Word* row) { return row[*key] != 0; }));
}

bool Manifest::has_room(const Table& table, RowCount rows, std::uint64_t bytes) {
  return rows <= table.rows().least_leaf_capacity() && bytes <= most_newest_bytes;
}

std::vector<std::byte> Manifest::encode(const Table& table) const {
  storage::ByteWriter out;
  out.put(next_id);
  out.put<std::uint32_t>(runs.size());
  for (const Run& run : runs) {
    for (const Word word : run.rows.words()) out.put(word);
    out.put(run.id_map.ids);
    if (table.is_compact()) out.put(run.id_map.corners);
    for (std::size_t tree = 0; tree < table.trees().size(); ++tree)
      out.put(run.trees.empty() ? RangeTreeRoot{} : run.trees[tree]);
    if (table.has_rollups()) out.put(run.rollups);
  }
  out.put_bytes(std::as_bytes(std::span(newest)));
  for (const Dictionary& dictionary : dictionaries) out.put(dictionary);
  return std::move(out.bytes());
}

Manifest Manifest::decode(const Table& table, std::span<const std::byte> record) {
  storage::ByteReader in(record, "the catalog's list of runs");
  Manifest manifest;
  manifest.next_id = in.get<RowId>();
  const SubtreeFields fields(table.shape());
  for (auto left = in.get<std::uint32_t>(); left > 0; --left) {
    std::vector<Word> words(fields.count());
    for (Word& word : words) word = in.get<Word>();
    const IdMap id_map{in.get<PageRef>(), table.is_compact() ? in.get<PageRef>() : PageRef{}};
    std::vector<RangeTreeRoot> trees(table.trees().size());
    for (RangeTreeRoot& root : trees) root = in.get<RangeTreeRoot>();
    if (table.layout().rollups == Rollups::instead_of_trees && !trees.empty() && !trees[0].tree)
      trees.clear();
    const PageRef rollups = table.has_rollups() ? in.get<PageRef>() : PageRef{};
    manifest.runs.emplace_back(table, Subtree(fields, std::move(words)), id_map, std::move(trees), rollups);
  }
  const std::span<const std::byte> newest = in.get_bytes();
  manifest.newest.resize(newest.size() / sizeof(Word));
  std::copy_n(newest.begin(), manifest.newest.size() * sizeof(Word),
              reinterpret_cast<std::byte*>(manifest.newest.data()));
  manifest.dictionaries.resize(table.coded_columns().size());
  for (Dictionary& dictionary : manifest.dictionaries) dictionary = in.get<Dictionary>();
  const std::optional<std::size_t> rows = table.shape().format().count_in(manifest.newest);
  if (!in.at_end() || !rows || !has_room(table, *rows, newest.size()))
    in.fail("its newest rows are malformed");
  return manifest;
}

std::vector<const Word*> Manifest::newest_rows(const Table& table) const {
  const RecordFormat format = table.shape().format();
  std::vector<const Word*> rows;
  for (std::size_t at = 0; at < newest.size(); at += format.words_of(&newest[at]))
    rows.push_back(&newest[at]);
  return rows;
}

}  // namespace rangefold
