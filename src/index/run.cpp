#include "index/run.hpp"

#include <fmt/format.h>

#include "rangefold/error.hpp"

namespace rangefold {

namespace {

/// Rows sorted by id, as the id map's records are.
SortOrder id_order(const Table& table) {
  return {table.shape().id_word(), 0};
}

void to_id_record(const Table& table, const Word* row, Word* record) {
  record[0] = row[table.shape().id_word()];
  for (unsigned key = 0; key < table.shape().keys; ++key) record[1 + key] = row[key];
}

/// The rows without their values and text, which a sort would only carry along.
std::optional<Spool> bare_rows(const Table& table, const Spool& rows) {
  const RecordFormat bare{table.shape().keys + 1};
  if (rows.format().width == bare.width && !rows.format().has_text) return std::nullopt;
  if (is_sorted(rows, id_order(table))) return std::nullopt;
  Spool copy = rows.empty_like(bare);
  rows.for_each([&](const Word* row) { copy.append(row); });
  return copy;
}

PageRef build_id_map(PageWriter& writer, const Table& table, const Spool& rows) {
  const std::optional<Spool> bare = bare_rows(table, rows);
  TableWriter map(writer, table.id_map());
  std::array<Word, max_row_words> record{};
  std::optional<Word> last_id;
  visit_sorted(bare ? *bare : rows, id_order(table), [&](const Word* row) {
    to_id_record(table, row, record.data());
    if (last_id == record[0]) {
      const RowId id = decode_integer(record[0]);
      throw Error(ErrorCode::duplicate_id, fmt::format("two rows have the id {}", id), id);
    }
    last_id = record[0];
    map.append(record.data());
  });
  return map.finish().ref;
}

PageRef update_id_map(PageWriter& writer, const Table& table, PageRef root, Change change,
                      const Spool& batch) {
  const std::optional<Spool> bare = bare_rows(table, batch);
  const Spool edits = sorted(bare ? *bare : batch, id_order(table));
  TableWriter map(writer, table.id_map());
  map.copy(root, {change, edits, id_order(table),
                  [&](const Word* row, Word* record) { to_id_record(table, row, record); }});
  return map.finish().ref;
}

/// In the units that the writers report: a row placed in one structure.
std::uint64_t build_work(const Table& table, RowCount rows) {
  double per_row = 2;
  for (const RangeTreeSpec& tree : table.trees()) per_row += tree.estimate_copies(rows);
  return static_cast<std::uint64_t>(per_row * static_cast<double>(rows));
}

Run finish_run(PageWriter& writer, const Table& table, PageRef rows, PageRef id_map,
               std::vector<RangeTreeRoot> trees) {
  writer.finish_step();
  return {table, RowTree(writer.pages(), table.rows()).describe(rows), id_map, std::move(trees)};
}

}  // namespace

Run::Run(const Table& table, Subtree root, PageRef ids, std::vector<RangeTreeRoot> roots)
    : rows(std::move(root)), id_map(ids), trees(std::move(roots)) {
  for (const RangeTreeSpec& tree : table.trees()) tree_searches.push_back(tree.estimate_searches(size()));
}

Run build_run(PageWriter& writer, const Table& table, Spool rows, Ids ids) {
  Workspace& workspace = writer.workspace();
  workspace.begin_stage("indexing", build_work(table, rows.size()));
  // The trees rely on ids to break ties, so they wait for the id map if that must first prove them unique.
  PageRef id_map = ids == Ids::unchecked ? build_id_map(writer, table, rows) : PageRef{};
  PageRef row_tree;
  std::vector<RangeTreeRoot> trees(table.trees().size());
  workspace.parallel(trees.size() + 2, rows.size(), [&](std::size_t task) {
    if (task < trees.size()) {
      trees[task] = build_range_tree(writer, table.trees()[task], rows);
    } else if (task == trees.size()) {
      if (!id_map) id_map = build_id_map(writer, table, rows);
    } else {
      row_tree = build_row_tree(writer, table.rows(), rows, workspace.threads() == 1);
    }
  });
  return finish_run(writer, table, row_tree, id_map, std::move(trees));
}

Run update_run(PageWriter& writer, const Table& table, const Run& run, Change change, const Spool& batch) {
  writer.workspace().begin_stage(change == Change::insert ? "inserting" : "deleting", 0);
  PageRef id_map;
  PageRef row_tree;
  std::vector<RangeTreeRoot> trees(run.trees.size());
  writer.workspace().parallel(trees.size() + 2, batch.size(), [&](std::size_t task) {
    if (task < trees.size()) {
      trees[task] = update_range_tree(writer, table.trees()[task], run.trees[task], change, batch);
    } else if (task == trees.size()) {
      id_map = update_id_map(writer, table, run.id_map, change, batch);
    } else {
      row_tree = update_row_tree(writer, table.rows(), run.rows.ref(), change, batch);
    }
  });
  return finish_run(writer, table, row_tree, id_map, std::move(trees));
}

bool find_keys(const Pages& pages, const Table& table, const Run& run, RowId id, Word* row) {
  std::array<Word, max_row_words> record;
  if (!SortedTable(pages, table.id_map()).find(run.id_map, encode_integer(id), record.data())) return false;
  std::copy_n(record.begin() + 1, table.shape().keys, row);
  row[table.shape().id_word()] = record[0];
  return true;
}

std::vector<std::string> part_names(const Table& table) {
  std::vector<std::string> names{"rows", "other columns", "id map"};
  for (const auto& keys : *table.layout().trees)
    names.push_back(fmt::format("tree {}", fmt::join(keys, ",")));
  return names;
}

void visit_run_pages(const Pages& pages, const Table& table, const Run& run,
                     const std::function<void(std::size_t, PageRef)>& visit) {
  const auto in_part = [&](std::size_t part) { return [&visit, part](PageRef ref) { visit(part, ref); }; };
  RowTree(pages, table.rows()).visit_pages(run.rows.ref(), in_part(0), in_part(1));
  SortedTable(pages, table.id_map()).visit_pages(run.id_map, in_part(2));
  for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
    visit_range_tree_pages(pages, table.trees()[tree], run.trees[tree], in_part(3 + tree));
  }
}

void check_run(const Pages& pages, Workspace& workspace, const Table& table, const Run& run,
               const RecordVisitor& visit) {
  RowTree rows(pages, table.rows());
  require(rows.describe(run.rows.ref()) == run.rows, pages, pages.read(run.rows.ref()),
          "its rows do not match the bounds and summaries in the catalog");
  // The id map comes last in both lists.
  std::vector<Fingerprint> expected(run.trees.size() + 1);
  std::vector<Fingerprint> found(expected.size());
  const auto check_rows = [&] {
    std::array<Word, max_row_words> record{};
    rows.check(run.rows.ref(), [&](const Word* row) {
      for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
        table.trees()[tree].project(row, record.data());
        expected[tree].add(std::span(record).first(table.trees()[tree].shape().width()));
      }
      to_id_record(table, row, record.data());
      expected.back().add(std::span(record).first(table.id_map().width));
      visit(row);
    });
  };
  workspace.parallel(found.size() + 1, run.size(), [&](std::size_t task) {
    if (task == 0) return check_rows();
    const std::size_t part = task - 1;
    const bool is_id_map = part == run.trees.size();
    const unsigned width = is_id_map ? table.id_map().width : table.trees()[part].shape().width();
    Fingerprint own;
    const auto add = [&](const Word* record) { own.add({record, width}); };
    if (is_id_map) {
      SortedTable(pages, table.id_map()).check(run.id_map, add);
    } else {
      check_range_tree(pages, workspace, table.trees()[part], run.trees[part], add);
    }
    found[part] = own;
  });
  for (std::size_t part = 0; part < found.size(); ++part) {
    require(found[part] == expected[part], pages,
            pages.read(part < run.trees.size() ? run.trees[part].tree : run.id_map),
            "the tree below it does not hold the index's rows");
  }
}

void require_room(const Table& table, const Spool& rows, std::uint64_t available_bytes) {
  if (rows.empty()) return;
  const RowShape& shape = table.shape();
  Packing sample(shape.width());
  visit_sample(rows, 256, [&](const Word* row) { sample.add({&row, 1}); });
  const auto count = static_cast<double>(rows.size());
  const double row_bytes = static_cast<double>(page_bytes) / static_cast<double>(sample.capacity());
  const double text_bytes = static_cast<double>(rows.bytes()) - count * shape.width() * sizeof(Word);
  // Range trees are reckoned for words that pack badly, and shrink as the rows' own do.
  const double packing = std::min(1.0, row_bytes / (6.0 * shape.width()));
  double bytes = count * row_bytes * 1.5 + text_bytes / 4;
  for (const RangeTreeSpec& tree : table.trees()) bytes += packing * tree.estimate_bytes(rows.size());
  if (bytes <= static_cast<double>(available_bytes)) return;
  throw Error(ErrorCode::io,
              fmt::format("this layout would take about {:.2f} GB for {} rows, and the disk has {:.2f} GB "
                          "free: choose fewer range trees, keys in them, or sums",
                          bytes / 1e9, rows.size(), static_cast<double>(available_bytes) / 1e9));
}

}  // namespace rangefold
