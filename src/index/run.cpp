#include "index/run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "rollups/rollups.hpp"

namespace rangefold {

namespace {

/// In the units that the writers report: a row placed in one structure.
std::uint64_t build_work(const RunPlan& plan, RowCount rows) {
  double per_row = 2;
  for (const RangeTreeSpec& tree : plan.trees) per_row += tree.estimate_copies(rows);
  return static_cast<std::uint64_t>(per_row * static_cast<double>(rows));
}

bool needs_trees(const Table& table, const RollupChoice& choice) {
  return table.layout().rollups != Rollups::instead_of_trees || !choice.replaces_trees ||
         !table.intervals().empty();
}

/// Makes what is read off a run's row tree: the id map, and the rollups, unless it has them.
void complete(PageWriter& writer, const Table& table, const RollupChoice& choice, Run& run) {
  const auto add_id_map = [&] {
    if (!run.id_map.ids) run.id_map = IdMap::build(writer, table, run.rows);
  };
  if (choice.rollups.empty()) {
    add_id_map();
  } else {
    run.rollups = build_rollups(writer, table.rows(), run.rows, choice, add_id_map);
  }
  writer.finish_step();
}

Subtree finish_rows(PageWriter& writer, const Table& table, PageRef root) {
  writer.finish_step();
  return RowTree(writer.pages(), table.rows()).describe(root);
}

}  // namespace

Run::Run(const Table& table, Subtree root, IdMap ids, std::vector<RangeTreeRoot> roots, PageRef list)
    : rows(std::move(root)), id_map(ids), trees(std::move(roots)), rollups(list) {
  for (const RangeTreeSpec& tree : table.trees()) tree_searches.push_back(tree.estimate_searches(size()));
}

RunPlan plan_run(const Table& table, const Spool& rows, RowCount larger_run) {
  RunPlan plan;
  if (table.has_rollups()) plan.rollups = choose_rollups(table.rows(), rows, larger_run);
  if (needs_trees(table, plan.rollups)) plan.trees = table.trees();
  return plan;
}

Run build_run(PageWriter& writer, const Table& table, const RunPlan& plan, Spool rows, Ids ids) {
  Workspace& workspace = writer.workspace();
  workspace.begin_stage("indexing", build_work(plan, rows.size()));
  const RowTreeSpec spec = led_by(table.rows(), plan.rollups.slabs, rows.size());
  // The trees rely on ids to break ties.
  if (ids == Ids::unchecked) IdMap::require_unique(table, rows);
  const PageRef row_tree = build_row_tree(writer, spec, rows, plan.trees.empty());
  Run run(table, finish_rows(writer, table, row_tree), {}, std::vector<RangeTreeRoot>(plan.trees.size()));
  // A range tree begins with a sort on one thread, and the id map is one.
  workspace.parallel(run.trees.empty() ? 0 : run.trees.size() + 1, run.size(), [&](std::size_t task) {
    if (task < run.trees.size()) {
      run.trees[task] = build_range_tree(writer, plan.trees[task], rows);
    } else {
      run.id_map = IdMap::build(writer, table, run.rows);
    }
  });
  rows.clear();
  complete(writer, table, plan.rollups, run);
  return run;
}

Run update_run(PageWriter& writer, const Table& table, const Run& run, Change change, const Spool& batch,
               RowCount larger_run) {
  const Pages& pages = writer.pages();
  writer.workspace().begin_stage(change == Change::insert ? "inserting" : "deleting", 0);
  const bool chooses_anew =
      table.has_rollups() && is_choice_due(pages, table.rows(), run.rollups, run.size(), change, batch);
  const Slabs slabs = run.rollups ? RunRollups(pages, table.rows(), run.rollups).all_slabs() : Slabs();
  // The rollups finish steps of their own, and so go first.
  const PageRef rollups = run.rollups && !chooses_anew
                              ? update_rollups(writer, table.rows(), run.rollups, change, batch)
                              : PageRef{};
  if (chooses_anew) visit_rollup_pages(pages, table.rows(), run.rollups, writer.freeing());
  const RowTreeSpec spec = led_by(table.rows(), slabs, weight_after(run.size(), change, batch.size()));
  IdMap id_map;
  PageRef row_tree;
  std::vector<RangeTreeRoot> trees(run.trees.size());
  writer.workspace().parallel(trees.size() + 2, batch.size(), [&](std::size_t task) {
    if (task < trees.size()) {
      trees[task] = update_range_tree(writer, table.trees()[task], run.trees[task], change, batch);
    } else if (task == trees.size()) {
      row_tree = update_row_tree(writer, spec, run.rows.ref(), change, batch);
    } else if (change == Change::erase) {
      id_map = run.id_map.without(writer, table, batch);
    } else {
      // A batch of inserts is a good share of the run, and pays for a new map.
      run.id_map.visit_pages(pages, table, writer.freeing());
    }
  });
  Run updated(table, finish_rows(writer, table, row_tree), id_map, std::move(trees), rollups);
  const RollupChoice choice =
      chooses_anew ? choose_rollups(pages, table.rows(), updated.rows, larger_run) : RollupChoice();
  if (!needs_trees(table, choice)) {
    for (std::size_t tree = 0; tree < updated.trees.size(); ++tree)
      visit_range_tree_pages(pages, table.trees()[tree], updated.trees[tree], writer.freeing());
    updated.trees.clear();
  }
  complete(writer, table, choice, updated);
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
  run.id_map.visit_pages(pages, table, in_part(2));
  for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
    visit_range_tree_pages(pages, table.trees()[tree], run.trees[tree], in_part(3 + tree));
  }
  visit_rollup_pages(pages, table.rows(), run.rollups, in_part(3 + table.trees().size()));
}

}  // namespace rangefold
