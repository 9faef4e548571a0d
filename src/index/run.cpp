#include "index/run.hpp"

#include <fmt/format.h>

#include "index/id_map.hpp"
#include "rollups/rollups.hpp"

namespace rangefold {

namespace {

/// In the units that the writers report: a row placed in one structure.
std::uint64_t build_work(const RunPlan& plan, RowCount rows) {
  double per_row = 2;
  for (const RangeTreeSpec& tree : plan.trees) per_row += tree.estimate_copies(rows);
  return static_cast<std::uint64_t>(per_row * static_cast<double>(rows));
}

Run finish_run(PageWriter& writer, const Table& table, PageRef rows, PageRef id_map,
               std::vector<RangeTreeRoot> trees, PageRef rollups) {
  writer.finish_step();
  return {table, RowTree(writer.pages(), table.rows()).describe(rows), id_map, std::move(trees), rollups};
}

bool needs_trees(const Table& table, const RollupChoice& choice) {
  return table.layout().rollups != Rollups::instead_of_trees || !choice.replaces_trees ||
         !table.intervals().empty();
}

void add_rollups(PageWriter& writer, const Table& table, const RollupChoice& choice, Run& run) {
  if (choice.rollups.empty()) return;
  run.rollups = build_rollups(writer, table.rows(), run.rows, choice);
  writer.finish_step();
}

/// For a run that has none.
void choose_rollups_anew(PageWriter& writer, const Table& table, Run& run) {
  const RollupChoice choice = choose_rollups(writer.pages(), table.rows(), run.rows);
  if (!needs_trees(table, choice)) {
    for (std::size_t tree = 0; tree < run.trees.size(); ++tree)
      visit_range_tree_pages(writer.pages(), table.trees()[tree], run.trees[tree], writer.freeing());
    run.trees.clear();
  }
  add_rollups(writer, table, choice, run);
}

/// The rows that are to be deleted from a run, with their values.
Spool with_values(PageWriter& writer, const Table& table, const Run& run, const Spool& doomed) {
  const unsigned width = table.shape().width();
  Spool rows = doomed.empty_like({width});
  RowTree tree(writer.pages(), table.rows());
  doomed.for_each([&](const Word* row) {
    Word* whole = rows.extend(width);
    std::copy_n(row, table.shape().value_word(0), whole);
    if (table.shape().values == 0) return;
    const RowPlace place = tree.find_known(run.rows.ref(), row);
    const PackedPage leaf(writer.pages(), place.leaf);
    for (unsigned word = table.shape().value_word(0); word < width; ++word)
      whole[word] = leaf.column(word)[place.row];
    if (rows.size() % 4096 == 0) writer.workspace().advance();
  });
  return rows;
}

}  // namespace

Run::Run(const Table& table, Subtree root, PageRef ids, std::vector<RangeTreeRoot> roots, PageRef list)
    : rows(std::move(root)), id_map(ids), trees(std::move(roots)), rollups(list) {
  for (const RangeTreeSpec& tree : table.trees()) tree_searches.push_back(tree.estimate_searches(size()));
}

RunPlan plan_run(const Table& table, const Spool& rows) {
  RunPlan plan;
  if (table.has_rollups()) plan.rollups = choose_rollups(table.rows(), rows);
  if (needs_trees(table, plan.rollups)) plan.trees = table.trees();
  return plan;
}

Run build_run(PageWriter& writer, const Table& table, const RunPlan& plan, Spool rows, Ids ids) {
  Workspace& workspace = writer.workspace();
  workspace.begin_stage("indexing", build_work(plan, rows.size()));
  const RowTreeSpec spec = led_by(table.rows(), plan.rollups.slab_keys, rows.size());
  // The trees rely on ids to break ties, so they wait for the id map if that must first prove them unique.
  PageRef id_map = ids == Ids::unchecked ? build_id_map(writer, table, rows) : PageRef{};
  PageRef row_tree;
  std::vector<RangeTreeRoot> trees(plan.trees.size());
  workspace.parallel(trees.size() + 2, rows.size(), [&](std::size_t task) {
    if (task < trees.size()) {
      trees[task] = build_range_tree(writer, plan.trees[task], rows);
    } else if (task == trees.size()) {
      if (!id_map) id_map = build_id_map(writer, table, rows);
    } else {
      row_tree = build_row_tree(writer, spec, rows, workspace.threads() == 1);
    }
  });
  rows.clear();
  Run run = finish_run(writer, table, row_tree, id_map, std::move(trees), {});
  add_rollups(writer, table, plan.rollups, run);
  return run;
}

Run update_run(PageWriter& writer, const Table& table, const Run& run, Change change, const Spool& batch) {
  writer.workspace().begin_stage(change == Change::insert ? "inserting" : "deleting", 0);
  const bool chooses_anew = table.has_rollups() && is_choice_due(writer.pages(), table.rows(), run.rollups,
                                                                 run.size(), change, batch.size());
  const std::uint32_t slab_keys =
      run.rollups ? RunRollups(writer.pages(), table.rows(), run.rollups).list().slab_keys : 0;
  const RowTreeSpec spec = led_by(table.rows(), slab_keys, weight_after(run.size(), change, batch.size()));
  PageRef id_map;
  PageRef row_tree;
  PageRef rollups;
  std::vector<RangeTreeRoot> trees(run.trees.size());
  writer.workspace().parallel(trees.size() + (run.rollups ? 3 : 2), batch.size(), [&](std::size_t task) {
    if (task < trees.size()) {
      trees[task] = update_range_tree(writer, table.trees()[task], run.trees[task], change, batch);
    } else if (task == trees.size()) {
      id_map = update_id_map(writer, table, run.id_map, change, batch);
    } else if (task == trees.size() + 1) {
      row_tree = update_row_tree(writer, spec, run.rows.ref(), change, batch);
    } else if (chooses_anew) {
      visit_rollup_pages(writer.pages(), spec, run.rollups, writer.freeing());
    } else if (change == Change::insert) {
      rollups = update_rollups(writer, spec, run.rollups, change, batch);
    } else {
      rollups = update_rollups(writer, spec, run.rollups, change, with_values(writer, table, run, batch));
    }
  });
  Run updated = finish_run(writer, table, row_tree, id_map, std::move(trees), rollups);
  if (chooses_anew) choose_rollups_anew(writer, table, updated);
  return updated;
}

std::vector<std::string> part_names(const Table& table) {
  std::vector<std::string> names{"rows", "other columns", "id map"};
  for (const auto& keys : *table.layout().trees)
    names.push_back(fmt::format("tree {}", fmt::join(keys, ",")));
  if (table.has_rollups()) names.emplace_back("rollups");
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
  visit_rollup_pages(pages, table.rows(), run.rollups, in_part(3 + table.trees().size()));
}

}  // namespace rangefold
