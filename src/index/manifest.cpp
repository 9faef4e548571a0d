#include "index/manifest.hpp"

#include "storage/bytes.hpp"

namespace rangefold {

namespace {
constexpr std::uint64_t most_newest_bytes = 32 << 10;

void put_runs(storage::ByteWriter& out, const Table& table, const std::vector<Run>& runs) {
  out.put<std::uint32_t>(runs.size());
  for (const Run& run : runs) {
    for (const Word word : run.rows.words()) out.put(word);
    out.put(run.id_map.ids);
    if (table.is_compact()) out.put(run.id_map.corners);
    for (std::size_t tree = 0; tree < table.trees().size(); ++tree)
      out.put(run.trees.empty() ? RangeTreeRoot{} : run.trees[tree]);
    if (table.has_rollups()) out.put(run.rollups);
    if (table.is_compact() && run.kind == RunKind::rows) put_runs(out, table, run.gone);
  }
}

std::vector<Run> get_runs(storage::ByteReader& in, const Table& table, RunKind kind) {
  std::vector<Run> runs;
  const SubtreeFields fields(table.shape());
  for (auto left = in.get<std::uint32_t>(); left > 0; --left) {
    std::vector<Word> words(fields.count());
    for (Word& word : words) word = in.get<Word>();
    Run& run = runs.emplace_back(table, kind, Subtree(fields, std::move(words)));
    run.id_map = {in.get<PageRef>(), table.is_compact() ? in.get<PageRef>() : PageRef{}};
    run.trees.resize(table.trees().size());
    for (RangeTreeRoot& root : run.trees) root = in.get<RangeTreeRoot>();
    if (table.layout().rollups == Rollups::instead_of_trees && !run.trees.empty() && !run.trees[0].tree)
      run.trees.clear();
    if (table.has_rollups()) run.rollups = in.get<PageRef>();
    if (table.is_compact() && kind == RunKind::rows) run.gone = get_runs(in, table, RunKind::gone);
    if (run.gone_rows() > run.size()) in.fail("more rows are gone from a run than it has");
  }
  return runs;
}

void put_merges(storage::ByteWriter& out, const std::vector<Merge>& merges) {
  out.put<std::uint32_t>(merges.size());
  for (const Merge& merge : merges) {
    out.put(merge.ticket);
    out.put<std::uint32_t>(merge.sources.size());
    for (const PageRef source : merge.sources) out.put(source);
    out.put<std::uint32_t>(merge.pages.size());
    for (const storage::PageStretch pages : merge.pages) {
      out.put<std::uint32_t>(pages.first);
      out.put<std::uint32_t>(pages.count);
    }
  }
}

std::vector<Merge> get_merges(storage::ByteReader& in) {
  std::vector<Merge> merges;
  for (auto left = in.get<std::uint32_t>(); left > 0; --left) {
    Merge& merge = merges.emplace_back(Merge{in.get<std::uint64_t>()});
    for (auto sources = in.get<std::uint32_t>(); sources > 0; --sources)
      merge.sources.push_back(in.get<PageRef>());
    for (auto stretches = in.get<std::uint32_t>(); stretches > 0; --stretches)
      merge.pages.push_back({in.get<std::uint32_t>(), in.get<std::uint32_t>()});
  }
  return merges;
}

}  // namespace

void sort_runs(std::vector<Run>& runs) {
  std::ranges::sort(runs, std::greater(), &Run::size);
}

bool Manifest::is_being_merged(const Run& run) const {
  const auto reads = [&](const Merge& merge) { return std::ranges::count(merge.sources, run.name()) > 0; };
  return std::ranges::any_of(merges, reads) ||
         std::ranges::any_of(run.gone, [&](const Run& part) { return is_being_merged(part); });
}

void Manifest::replace(std::span<const PageRef> sources, std::optional<Run> merged) {
  const auto is_source = [&](const Run& run) { return std::ranges::count(sources, run.name()) > 0; };
  for (Merge& merge : merges) {
    if (std::ranges::find_first_of(merge.sources, sources) != merge.sources.end()) merge.sources.clear();
  }
  std::vector<Run>* list = &runs;
  for (Run& run : runs) {
    if (std::erase_if(run.gone, is_source) > 0 && !is_source(run)) list = &run.gone;
    if (is_source(run) && merged) merged->gone.insert(merged->gone.end(), run.gone.begin(), run.gone.end());
  }
  std::erase_if(*list, is_source);
  if (!merged) return;
  sort_runs(merged->gone);
  list->push_back(std::move(*merged));
  sort_runs(*list);
}

const Word* Manifest::find_newest(const Table& table, RowId id) const {
  const RowShape& shape = table.shape();
  for (std::size_t at = 0; at < newest.size(); at += shape.format().words_of(&newest[at])) {
    if (newest[at + shape.id_word()] == encode_integer(id)) return &newest[at];
  }
  return nullptr;
}

RowCount Manifest::rows(const Table& table) const {
  RowCount rows = stored_rows(table);
  for (const Run& run : runs) rows -= run.gone_rows();
  return rows;
}

RowCount Manifest::stored_rows(const Table& table) const {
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
  put_runs(out, table, runs);
  out.put_bytes(std::as_bytes(std::span(newest)));
  for (const Dictionary& dictionary : dictionaries) out.put(dictionary);
  if (table.is_compact()) put_merges(out, merges);
  return std::move(out.bytes());
}

Manifest Manifest::decode(const Table& table, std::span<const std::byte> record) {
  storage::ByteReader in(record, "the catalog's list of runs");
  Manifest manifest;
  manifest.next_id = in.get<RowId>();
  manifest.runs = get_runs(in, table, RunKind::rows);
  const std::span<const std::byte> newest = in.get_bytes();
  manifest.newest.resize(newest.size() / sizeof(Word));
  std::copy_n(newest.begin(), manifest.newest.size() * sizeof(Word),
              reinterpret_cast<std::byte*>(manifest.newest.data()));
  manifest.dictionaries.resize(table.coded_columns().size());
  for (Dictionary& dictionary : manifest.dictionaries) dictionary = in.get<Dictionary>();
  if (table.is_compact()) manifest.merges = get_merges(in);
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
