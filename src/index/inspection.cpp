#include <fmt/format.h>

#include "index/extents.hpp"
#include "index/guard.hpp"
#include "pages/fingerprint.hpp"
#include "rangefold/snapshot.hpp"
#include "rollups/rollups.hpp"
#include "storage/failure.hpp"
#include "table/row_codec.hpp"

namespace rangefold {

namespace {

constexpr std::size_t pages_per_read_ahead = 1024;

/// Verifies the checksum of every page that the trees reach, even if it was met before.
storage::PageSet verify_pages(const Forest& forest, Workspace& workspace) {
  workspace.begin_stage("reading pages", forest.pages.count());
  storage::PageSet used;
  std::vector<PageRef> waiting;
  const auto verify_waiting = [&] {
    forest.pages.read_ahead(waiting);
    for (const PageRef ref : waiting) {
      forest.pages.verify(ref);
      if (!used.insert(ref.number)) forest.pages.report_damage(ref.number, "it is used twice");
    }
    workspace.advance(waiting.size());
    waiting.clear();
  };
  const auto take = [&](PageRef ref) {
    waiting.push_back(ref);
    if (waiting.size() == pages_per_read_ahead) verify_waiting();
  };
  for (const Run& run : forest.runs())
    visit_run_pages(forest.pages, forest.table(), run, [&](std::size_t /*part*/, PageRef ref) { take(ref); });
  for (const Dictionary& dictionary : forest.dictionaries()) dictionary.visit_pages(forest.pages, take);
  verify_waiting();
  return used;
}

/// Verifies each tree, and that all hold the same rows, which it visits.
void check_run(const Pages& pages, Workspace& workspace, const Table& table, const Run& run,
               const RecordVisitor& visit) {
  const RowTreeSpec& spec = table.rows(run.kind);
  RowTree rows(pages, spec);
  require(rows.describe(run.rows.ref()) == run.rows, pages, pages.read(run.rows.ref()),
          "its rows do not match the bounds and summaries in the catalog");
  std::vector<Fingerprint> expected(run.trees.size());
  std::vector<Fingerprint> found(expected.size());
  const auto check_rows = [&] {
    std::array<Word, max_row_words> record{};
    rows.check(run.rows.ref(), [&](const Word* row) {
      for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
        table.trees()[tree].project(row, record.data());
        expected[tree].add(std::span(record).first(table.trees()[tree].shape().width()));
      }
      visit(row);
    });
  };
  workspace.parallel(found.size() + 1, run.size(), [&](std::size_t task) {
    if (task == 0) return check_rows();
    const RangeTreeSpec& tree = table.trees()[task - 1];
    Fingerprint own;
    check_range_tree(pages, workspace, tree, run.trees[task - 1],
                     [&](const Word* record) { own.add({record, tree.shape().width()}); });
    found[task - 1] = own;
  });
  for (std::size_t tree = 0; tree < found.size(); ++tree) {
    require(found[tree] == expected[tree], pages, pages.read(run.trees[tree].tree),
            "the tree below it does not hold the index's rows");
  }
  run.id_map.check(pages, workspace, spec, run.rows);
  check_rollups(pages, workspace, spec, run.rows, run.rollups);
}

/// As check_run(), and verifies that its gone runs hold copies of different rows of its own. It appends the
/// live rows' ids.
void check_with_gone(const Pages& pages, Workspace& workspace, const Table& table, const Run& run,
                     const RecordVisitor& visit, Spool& live_ids) {
  const RowShape& shape = table.shape();
  // A fingerprint counts repeats, so it also tells if a row is gone twice.
  Fingerprint copies;
  for (const Run& part : run.gone)
    check_run(pages, workspace, table, part, [&](const Word* row) { copies.add({row, shape.width()}); });
  check_run(pages, workspace, table, run, visit);

  Fingerprint hidden;
  const GoneRows gone_rows(table, run);
  RowTree(pages, table.rows()).visit_leaves(run.rows, [&](const Subtree&, const RowLeaf& leaf) {
    Selection live(0, leaf.rows());
    gone_rows.remove_from(leaf.packed(), live);
    const PackedColumn ids = leaf.packed().column(shape.id_word());
    for (unsigned row = 0; row < leaf.rows(); ++row) {
      if (live.has(row)) {
        *live_ids.extend(1) = ids[row];
        continue;
      }
      std::array<Word, max_row_words> record;
      for (unsigned word = 0; word < shape.width(); ++word) record[word] = leaf.packed().column(word)[row];
      hidden.add(std::span(record).first(shape.width()));
    }
  });
  require(hidden == copies, pages, pages.read(run.rows.ref()),
          "the deleted rows that wait for it are not among those below it");
}

bool agrees_with_itself(const Table& table, const Word* row) {
  const RowShape& shape = table.shape();
  bool agrees = true;
  if (const std::optional<unsigned> id = table.id_dictionary())
    agrees =
        row[shape.id_word()] != missing_value && row[shape.id_word()] == row[table.coded_columns()[*id].word];
  for_each_bit(shape.greatest_key ? row[*shape.greatest_key] : 0,
               [&](unsigned key) { agrees &= key < shape.keys && row[key] == missing_number; });
  return agrees;
}

void verify_rows(const Forest& forest, Workspace& workspace) {
  const Table& table = forest.table();
  const Manifest& manifest = forest.contents.manifest;
  workspace.begin_stage("checking", manifest.stored_rows(table));
  Spool ids(workspace, {1});
  std::vector<Cell> cells;
  Texts texts = forest.texts();
  for (unsigned number = 0; number < manifest.dictionaries.size(); ++number) {
    const Dictionary& dictionary = manifest.dictionaries[number];
    dictionary.check(forest.pages, number);
    if (dictionary.size > manifest.stored_rows(table) + dictionary.most_unused)
      storage::throw_damaged("a dictionary of the index", "it has more texts than its rows can use");
  }
  RowCount seen = 0;
  const auto take = [&](const Word* row) {
    if (spelled_format(table).has_payload) decode_row(table, row, texts, cells);
    if (!agrees_with_itself(table, row))
      storage::throw_damaged("a row of the index", "its words contradict each other");
    if (++seen % 4096 == 0) workspace.advance(4096);
  };
  for (const Run& run : forest.runs()) check_with_gone(forest.pages, workspace, table, run, take, ids);
  for (const Word* row : manifest.newest_rows(table)) {
    take(row);
    ids.append(row + table.shape().id_word());
  }

  std::optional<RowId> last;
  visit_sorted(ids, {0, 0}, [&](const Word* word) {
    const RowId id = decode_integer(*word);
    if (last == id || (!table.schema().id_column() && id >= manifest.next_id)) {
      throw Error(ErrorCode::damaged,
                  fmt::format("the id {} is or would be used twice: run `rangefold salvage`", id));
    }
    last = id;
  });
}

std::vector<Info::Rollup> describe_rollups(const Forest& forest) {
  std::vector<Info::Rollup> described;
  if (forest.runs().empty() || !forest.runs()[0].rollups) return described;
  const Schema& schema = forest.table().schema();
  const RunRollups run(forest.pages, forest.table().rows(), forest.runs()[0].rollups);
  for (const Rollup& rollup : run.list().all()) {
    Info::Rollup own{.tuples = rollup.tuples};
    if (rollup.slab_span != 0) own.slabs = (run.slabs(rollup.keys[0]).size() - 1) / rollup.slab_span + 1;
    for (const unsigned key : std::span(rollup.keys).first(rollup.width)) {
      if (key < schema.keys().size()) own.keys.push_back(schema.columns()[schema.keys()[key]].name);
    }
    if (!own.keys.empty()) described.push_back(std::move(own));
  }
  return described;
}

}  // namespace

Info Snapshot::info() const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    const storage::ReadTransaction& transaction = state_->transaction;
    Info info{transaction.version(), size(), transaction.commit()};
    const auto texts = std::make_shared<std::vector<std::string>>();
    texts->reserve(2 * schema().keys().size());
    for (unsigned key = 0; key < schema().keys().size(); ++key) {
      Extent& extent = info.bounds.emplace_back(extent_of(forest, key));
      for (Cell* end : {&extent.min, &extent.max}) {
        if (const auto* text = std::get_if<std::string_view>(end))
          *end = std::string_view(texts->emplace_back(*text));
      }
    }
    info.texts = texts;
    for (std::string& name : part_names(forest.table())) info.parts.push_back({std::move(name)});
    for (const Run& run : forest.runs()) {
      info.run_rows.push_back(run.live_rows());
      visit_run_pages(forest.pages, forest.table(), run,
                      [&](std::size_t part, PageRef) { info.parts[part].bytes += page_bytes; });
    }
    info.parts.push_back({"merging"});
    for (const Merge& merge : forest.contents.manifest.merges) {
      for (const storage::PageStretch pages : merge.pages)
        info.parts.back().bytes += pages.count * page_bytes;
    }
    // These three are listed only if there are any.
    const auto unused = std::ranges::remove(info.parts.end() - 3, info.parts.end(), 0U, &Info::Part::bytes);
    info.parts.erase(unused.begin(), unused.end());
    if (!forest.dictionaries().empty()) info.parts.push_back({"texts"});
    for (const Dictionary& dictionary : forest.dictionaries())
      dictionary.visit_pages(forest.pages, [&](PageRef) { info.parts.back().bytes += page_bytes; });
    std::uint64_t used_bytes = 0;
    for (const Info::Part& part : info.parts) used_bytes += part.bytes;
    info.parts.push_back({"free", transaction.free_bytes(used_bytes)});
    info.parts.push_back({"catalog", transaction.catalog_bytes()});
    info.rollups = describe_rollups(forest);
    info.file_bytes = transaction.file_bytes();
    return info;
  });
}

void Snapshot::check(const Resources& resources) const {
  guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    Workspace workspace(resources, state_->store->path());
    std::vector<storage::PageStretch> set_aside;
    for (const Merge& merge : forest.contents.manifest.merges)
      set_aside.insert(set_aside.end(), merge.pages.begin(), merge.pages.end());
    state_->transaction.check(verify_pages(forest, workspace), set_aside);
    verify_rows(forest, workspace);
  });
}

}  // namespace rangefold
