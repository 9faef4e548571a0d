#include "index/run.hpp"

#include <fmt/format.h>

#include "index/id_map.hpp"

namespace rangefold {

namespace {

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

}  // namespace rangefold
